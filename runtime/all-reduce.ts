/*
 * A few workers take a fit from pass to pass among themselves, with one activity, one write and a read of each
 * other's part for each pass. All of them merge the parts and take the step, which gives each the same bits.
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
import type { WorkRequest, Assignment } from './protocol.js';
import { takeLastTurn, type Held, type TakenTurn } from './range-cache.js';
import { partName } from './spread.js';

interface Relay {
  readonly host: Host;
  readonly runId: string;
  /** Puts the fit's progress in the step's record. */
  readonly record: (progress: string) => Promise<void>;
}

/** Undefined if another's part is gone or damaged. */
async function afterTurn(
  journal: Journal,
  { run, fit, count, first, state, subtrees }: TakenTurn,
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
async function goOn(
  { host, runId, record }: Relay,
  held: Held,
  last: TakenTurn,
  edges: readonly number[],
): Promise<string | undefined> {
  const journal = journalOf(host.store, runId);
  const checkpoint = await afterTurn(journal, last, edges);
  if (!checkpoint) return undefined;
  const { state } = checkpoint;
  const leads = last.first === 0;
  const save = (): Promise<void> => saveCheckpoint(journal, last.fit, checkpoint);
  if (state.done) {
    if (leads) await save();
    return undefined;
  }

  const turn = { ...last, count: last.count + 1, state };
  const [work, progress] = [passName(turn.fit, turn.count), `${turn.run.task.type}, pass ${turn.count}`];
  host.report(progress);
  await Promise.all([
    held.run(turn, host.signal).then((subtrees) => journal.write(partName(work, turn), subtrees)),
    leads && held.pace.isDue && held.pace.time(save).then(() => record(progress)),
  ]);
  return work;
}

/** Does this worker's range of the pass after the assignment's, which is finished in the ranges between `edges`. */
export async function relay(
  context: Relay,
  assignment: Assignment,
  edges: readonly number[],
): Promise<WorkRequest> {
  const count = edges[edges.length - 1];
  const found = takeLastTurn(context.runId, assignment);
  let work: string | undefined;
  try {
    work = found && (await goOn(context, found.held, found.last, edges));
  } finally {
    if (work) found?.held.rest();
    else found?.held.close();
  }
  return work ? { work, count, relays: true } : { work: assignment.work, count };
}
