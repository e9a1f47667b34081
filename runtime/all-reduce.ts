/*
 * An all-reduce through the journal. For each pass of a fit, each of a few workers runs one activity: it reads the
 * others' parts of the last pass, merges them, updates the fit's state, and writes its part of the next pass. All get
 * the same bits, so none has to run the step from its top between passes.
 *
 * This is only a short cut. The parts stay in the journal until a checkpoint covers them, so when a worker dies or
 * cannot go on, the step is called from its top as usual, and catches up.
 */
import { within } from '../core/errors.js';
import type { Checkpoint } from '../ml/runner/fit-run.js';
import { passNamed } from '../ml/runner/fit.js';
import { mergeAll, type Subtree } from '../ml/runner/merge-tree.js';
import { passName, saveCheckpoint } from './checkpoints.js';
import type { Host } from './context.js';
import { journalOf, type Journal } from './journal.js';
import type { Assignment, WorkRequest } from './protocol.js';
import { takeCachedShard, type CachedShard, type FinishedPass } from './range-cache.js';
import { partName } from './spread.js';

interface AllReduceContext {
  readonly host: Host;
  readonly runId: string;
  /** Puts the fit's progress in the step's record. */
  readonly record: (progress: string) => Promise<void>;
}

/** The fit's state after a pass. Undefined if another worker's part of it is gone or damaged. */
async function stateAfter(
  journal: Journal,
  { run, fit, count, first, state, subtrees }: FinishedPass,
  edges: readonly number[],
): Promise<Checkpoint<unknown> | undefined> {
  const partAt = async (end: number, i: number): Promise<Subtree[] | undefined> => {
    if (edges[i] === first) return subtrees;
    const name = partName(passName(fit, count), { first: edges[i], end });
    return (await journal.read(name))?.value as Subtree[] | undefined;
  };
  const parts = await Promise.all(edges.slice(1).map(partAt));
  if (!parts.every((part) => part !== undefined)) return undefined;
  const pass = passNamed(run.fit, state.pass);
  const [total] = mergeAll(parts.flat(), run.frame.source.partitionCount, pass);
  return {
    passes: count,
    state: within(run.task.type, () => pass.step(total.partial, state.input, state.memo)),
  };
}

/** Gives the name of the pass that it has done its part of, if there was one to do. */
async function runNextPass(
  { host, runId, record }: AllReduceContext,
  cached: CachedShard,
  last: FinishedPass,
  edges: readonly number[],
): Promise<string | undefined> {
  const journal = journalOf(host.store, runId);
  const checkpoint = await stateAfter(journal, last, edges);
  if (!checkpoint) return undefined;
  const { state } = checkpoint;
  const isLeader = last.first === 0;
  const save = (): Promise<void> => saveCheckpoint(journal, last.fit, checkpoint);
  if (state.done) {
    if (isLeader) await save();
    return undefined;
  }

  const next = { ...last, count: last.count + 1, state };
  const [work, progress] = [passName(next.fit, next.count), `${next.run.task.type}, pass ${next.count}`];
  host.report(progress);
  await Promise.all([
    cached.run(next, host.signal).then((subtrees) => journal.write(partName(work, next), subtrees)),
    isLeader && cached.checkpoints.isDue && cached.checkpoints.time(save).then(() => record(progress)),
  ]);
  return work;
}

/** Does this worker's range of the pass after the assignment's, which is finished in the ranges between `edges`. */
export async function allReducePass(
  context: AllReduceContext,
  assignment: Assignment,
  edges: readonly number[],
): Promise<WorkRequest> {
  const count = edges[edges.length - 1];
  const found = takeCachedShard(context.runId, assignment);
  let work: string | undefined;
  try {
    work = found && (await runNextPass(context, found.cached, found.last, edges));
  } finally {
    if (work) found?.cached.keep();
    else found?.cached.close();
  }
  return work ? { work, count, relays: true } : { work: assignment.work, count };
}
