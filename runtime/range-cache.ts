/* In a fit that fans out, each pass is an activity of its own. A worker keeps its range open, as a shard, for the next. */
import type { FitRun } from '../ml/runner/fit-run.js';
import type { Unfinished } from '../ml/runner/fit.js';
import type { Subtree } from '../ml/runner/merge-tree.js';
import type { Range, Shard } from '../ml/runner/shard.js';
import { CheckpointTimer, passName } from './checkpoints.js';
import type { Assignment } from './protocol.js';

/** Long enough to wait for a slower worker's part of a pass. */
const IDLE_MS = 120_000;
/** The parts since the last checkpoint are kept, so a death costs only the time to merge them again. */
const CHECKPOINT_MS = 5000;

/** Which pass of which fit, on which partitions. */
export interface RangePass extends Range {
  readonly runId: string;
  readonly run: FitRun<unknown>;
  readonly fit: string;
  readonly count: number;
  readonly state: Unfinished;
}

export interface FinishedPass extends RangePass {
  readonly subtrees: Subtree[];
}

const idle = new Map<CachedShard, FinishedPass>();

export class CachedShard {
  readonly checkpoints = new CheckpointTimer(CHECKPOINT_MS);
  private last?: FinishedPass;
  private timer?: NodeJS.Timeout;

  private constructor(
    private readonly shard: Shard,
    private readonly closing: AbortController,
  ) {}

  static async open({ run, first, end }: RangePass): Promise<CachedShard> {
    const closing = new AbortController();
    const shard = await run.openShard({ first, end }, closing.signal);
    return new CachedShard(shard, closing);
  }

  async run(pass: RangePass, signal: AbortSignal): Promise<Subtree[]> {
    const abort = (): void => this.closing.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      this.last = { ...pass, subtrees: await this.shard.run(pass.state.pass, pass.state.input) };
      return this.last.subtrees;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }

  /** Puts it in the cache for the next pass, or closes it if there can be none. */
  keep(): void {
    if (!this.last || this.last.run.fit.readsOnce || this.closing.signal.aborted) {
      this.close();
      return;
    }
    idle.set(this, this.last);
    this.timer = setTimeout(() => this.close(), IDLE_MS).unref();
  }

  /** Takes it out of the cache. */
  take(): this {
    clearTimeout(this.timer);
    idle.delete(this);
    return this;
  }

  close(): void {
    this.take();
    this.closing.abort();
    this.shard.close();
  }
}

const isSameRange = (a: Range, b: Range): boolean => a.first === b.first && a.end === b.end;

/** A shard carries scratch data from pass to pass, so it serves only the pass right after its last. */
function continues(last: RangePass, pass: RangePass): boolean {
  return last.fit === pass.fit && isSameRange(last, pass) && last.count + 1 === pass.count;
}

/** Takes the shard that this pass continues, and closes those of the run that no pass can continue any more. */
function take(pass: RangePass): CachedShard | undefined {
  let found: CachedShard | undefined;
  for (const [cached, last] of idle) {
    if (last.runId !== pass.runId) continue;
    if (!found && continues(last, pass)) found = cached.take();
    else if (last.fit !== pass.fit || last.count < pass.count - 1 || isReassigned(last, pass)) cached.close();
  }
  return found;
}

/** The ranges have been assigned anew, and the old shard would take up the budget of the new one. */
function isReassigned(last: Range, pass: Range): boolean {
  return !isSameRange(last, pass) && last.first < pass.end && pass.first < last.end;
}

export async function runPass(pass: RangePass, signal: AbortSignal): Promise<Subtree[]> {
  const cached = take(pass) ?? (await CachedShard.open(pass));
  try {
    const subtrees = await cached.run(pass, signal);
    cached.keep();
    return subtrees;
  } catch (error) {
    cached.close();
    throw error;
  }
}

/** The shard whose last pass was that assignment. The caller must `keep` it or `close` it. */
export function takeCachedShard(
  runId: string,
  assignment: Assignment,
): { cached: CachedShard; last: FinishedPass } | undefined {
  for (const [cached, last] of idle) {
    const matches = passName(last.fit, last.count) === assignment.work && isSameRange(last, assignment);
    if (matches && last.runId === runId) return { cached: cached.take(), last };
  }
  return undefined;
}

export function releaseShards(runId: string): void {
  for (const [cached, last] of idle) if (last.runId === runId) cached.close();
}
