/* In a fit that fans out, each pass is an activity of its own. A worker keeps its share open from one to the next. */
import type { FitRun } from '../ml/runner/fit-run.js';
import type { Unfinished } from '../ml/runner/fit.js';
import type { Subtree } from '../ml/runner/merge-tree.js';
import type { Range, Shard } from '../ml/runner/shard.js';
import { Pace, passName } from './checkpoints.js';
import type { Assignment } from './protocol.js';

/** Long enough to wait for a slower worker's part of a pass. */
const IDLE_MS = 120_000;
/** The parts since the last checkpoint are kept, so a death costs only the time to merge them again. */
const CHECKPOINT_MS = 5000;

/** Which pass of which fit, on which partitions. */
export interface Turn extends Range {
  readonly runId: string;
  readonly run: FitRun<unknown>;
  readonly fit: string;
  readonly count: number;
  readonly state: Unfinished;
}

export interface TakenTurn extends Turn {
  readonly subtrees: Subtree[];
}

const idle = new Map<Held, TakenTurn>();

export class Held {
  readonly pace = new Pace(CHECKPOINT_MS);
  private last?: TakenTurn;
  private timer?: NodeJS.Timeout;

  private constructor(
    private readonly share: Shard,
    private readonly closing: AbortController,
  ) {}

  static async open({ run, first, end }: Turn): Promise<Held> {
    const closing = new AbortController();
    const share = await run.openShard({ first, end }, closing.signal);
    return new Held(share, closing);
  }

  async run(turn: Turn, signal: AbortSignal): Promise<Subtree[]> {
    const abort = (): void => this.closing.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      this.last = { ...turn, subtrees: await this.share.run(turn.state.pass, turn.state.input) };
      return this.last.subtrees;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }

  /** Waits for the next turn, if there can be one. */
  rest(): void {
    if (!this.last || this.last.run.fit.readsOnce || this.closing.signal.aborted) {
      this.close();
      return;
    }
    idle.set(this, this.last);
    this.timer = setTimeout(() => this.close(), IDLE_MS).unref();
  }

  wake(): this {
    clearTimeout(this.timer);
    idle.delete(this);
    return this;
  }

  close(): void {
    this.wake();
    this.closing.abort();
    this.share.close();
  }
}

const isSameRange = (a: Range, b: Range): boolean => a.first === b.first && a.end === b.end;

/** Scratch that has missed a pass, or has had this one already, may not be what the pass expects. */
function continues(last: Turn, turn: Turn): boolean {
  return last.fit === turn.fit && isSameRange(last, turn) && last.count + 1 === turn.count;
}

/** Takes the share that this turn continues, and closes those of the run that no turn can continue any more. */
function take(turn: Turn): Held | undefined {
  let found: Held | undefined;
  for (const [held, last] of idle) {
    if (last.runId !== turn.runId) continue;
    if (!found && continues(last, turn)) found = held.wake();
    else if (last.fit !== turn.fit || last.count < turn.count - 1 || isOutdealt(last, turn)) held.close();
  }
  return found;
}

/** The ranges have been dealt anew, and the old share would take up the budget of the new one. */
function isOutdealt(last: Range, turn: Range): boolean {
  return !isSameRange(last, turn) && last.first < turn.end && turn.first < last.end;
}

export async function runTurn(turn: Turn, signal: AbortSignal): Promise<Subtree[]> {
  const held = take(turn) ?? (await Held.open(turn));
  try {
    const subtrees = await held.run(turn, signal);
    held.rest();
    return subtrees;
  } catch (error) {
    held.close();
    throw error;
  }
}

/** The share whose last turn was that assignment. The caller must rest it or close it. */
export function takeLastTurn(
  runId: string,
  assignment: Assignment,
): { held: Held; last: TakenTurn } | undefined {
  for (const [held, last] of idle) {
    const isIt = passName(last.fit, last.count) === assignment.work && isSameRange(last, assignment);
    if (isIt && last.runId === runId) return { held: held.wake(), last };
  }
  return undefined;
}

export function releaseShares(runId: string): void {
  for (const [held, last] of idle) if (last.runId === runId) held.close();
}
