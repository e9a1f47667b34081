/*
 * Takes a step to its end, in rounds. In each, the step requests some work, and every worker is given a range of it.
 * runtime/spread.ts has the step's side.
 */
import type { Activities, InputOf, ResultOf, StepName } from '../activities/steps.js';
import type { Executor } from '../runtime/executor.js';
import type { NamedWorker, StepInput, StepReply } from '../runtime/protocol.js';

/** With no workers known by name, the work is cut in this many ranges for whoever takes them. */
const ANONYMOUS: readonly Partial<NamedWorker>[] = Array.from({ length: 8 }, () => ({}));
/** Rounds in a row that request the same work. */
const MOST_FRUITLESS_ROUNDS = 8;
/** Rounds in a row in which a worker never reached the requested work. A lost attempt or a damaged part explains one. */
const MOST_MISSED_ROUNDS = 3;
/** In an all-reduce each worker reads every other's part, so more workers do better to let one of them merge. */
const MOST_IN_ALL_REDUCE = 8;

interface WorkerRange {
  readonly queue?: string;
  readonly first: number;
  readonly end: number;
}

type Replies = readonly (StepReply<unknown> | undefined)[];

/** Ranges in proportion to the workers' threads. The same workers get the same ranges, pass after pass. */
export function assignRanges(count: number, workers: readonly Partial<NamedWorker>[]): WorkerRange[] {
  const edges = [0];
  for (const { threads = 1 } of workers) edges.push(edges[edges.length - 1] + threads);
  const at = (place: number): number => Math.round((count * edges[place]) / edges[workers.length]);
  return workers
    .map(({ queue }, i) => ({ queue, first: at(i), end: at(i + 1) }))
    .filter(({ first, end }) => first < end);
}

/** Waits for all. The error is the first in the data's order, so bad data gives the same one whatever the ranges. */
async function settled(calls: readonly Promise<Replies[number]>[]): Promise<Replies> {
  return (await Promise.allSettled(calls)).map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}

/**
 * The name of the pass that the workers have just finished, if they can go on to the next by an all-reduce. Each must
 * have done its range on its own queue, and no worker may have joined or left, since that would change the ranges.
 */
function reducibleWork(
  executor: Executor<Activities>,
  ranges: readonly WorkerRange[],
  replies: Replies,
): string | undefined {
  const [lead] = replies;
  if (!lead || lead.done || ranges.length > MOST_IN_ALL_REDUCE) return undefined;
  const agree = replies.every((reply) => reply?.done === false && reply.relays && reply.work === lead.work);
  const rangesNow = assignRanges(lead.count, executor.available(lead.workers ?? []));
  return agree && JSON.stringify(rangesNow) === JSON.stringify(ranges) ? lead.work : undefined;
}

/** Keeps the same workers going from pass to pass, for as long as they can. See runtime/all-reduce.ts. */
async function allReduce(
  executor: Executor<Activities>,
  name: StepName,
  input: StepInput,
  ranges: readonly WorkerRange[],
  from: Replies,
): Promise<void> {
  const edges = [0, ...ranges.map(({ end }) => end)];
  for (let replies = from; ;) {
    const work = reducibleWork(executor, ranges, replies);
    if (work === undefined) return;
    replies = await settled(
      ranges.map(({ queue = '', first, end }) =>
        executor.tryOn(queue, name, { ...input, assignment: { work, first, end, edges } }),
      ),
    );
    await executor.betweenRounds();
  }
}

export async function completeStep<Name extends StepName>(
  executor: Executor<Activities>,
  name: Name,
  input: InputOf<Name>,
): Promise<ResultOf<Name>> {
  const onAnyWorker = executor.activities[name];
  let [lastWork, fruitless, missedRounds] = ['', 0, 0];
  while (true) {
    const reply = await onAnyWorker(input);
    if (reply.done) return reply.result as ResultOf<Name>;
    const { work, count, engine } = reply;
    [lastWork, fruitless] = [work, work === lastWork ? fruitless + 1 : 0];
    if (fruitless === MOST_FRUITLESS_ROUNDS) {
      throw executor.failure(
        `the workers' parts of ${name} never arrive. Give them all the same store and the same release.`,
      );
    }

    const workers = executor.available(reply.workers ?? []);
    const ranges = assignRanges(count, workers.length > 0 ? workers : ANONYMOUS);
    const misses: (string | undefined)[] = [];
    const replies = await settled(
      ranges.map(async ({ queue, first, end }, i) => {
        const assigned = { ...input, assignment: { work, first, end, count, engine } };
        const own = queue === undefined ? undefined : await executor.tryOn(queue, name, assigned);
        const given = own ?? (await onAnyWorker(assigned));
        if (!given.done) misses[i] = given.missed;
        return own;
      }),
    );
    const missed = misses.find((each) => each !== undefined);
    missedRounds = missed ? missedRounds + 1 : 0;
    if (missed && missedRounds === MOST_MISSED_ROUNDS) throw executor.failure(missed);
    await executor.betweenRounds();
    await allReduce(executor, name, input, ranges, replies);
  }
}
