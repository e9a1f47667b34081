/* Takes a step to its end: while it asks for work, deals that out and calls it again. See runtime/spread.ts. */
import type { Activities, InputOf, ResultOf, StepName } from '../activities/steps.js';
import type { Executor } from '../runtime/executor.js';
import type { NamedWorker, StepInput, StepReply } from '../runtime/protocol.js';

/** With no workers known by name, the work is cut in this many ranges for whoever takes them. */
const ANONYMOUS: readonly Partial<NamedWorker>[] = Array.from({ length: 8 }, () => ({}));
const MOST_FRUITLESS_ROUNDS = 8;
/** In a relay each worker reads every other's part, so a larger crew does better to let one of them merge. */
const MOST_IN_RELAY = 8;

interface Hand {
  readonly queue?: string;
  readonly first: number;
  readonly end: number;
}

type Answers = readonly (StepReply<unknown> | undefined)[];

/** Ranges in proportion to the workers' threads. The same workers get the same ranges, pass after pass. */
export function deal(count: number, workers: readonly Partial<NamedWorker>[]): Hand[] {
  const edges = [0];
  for (const { threads = 1 } of workers) edges.push(edges[edges.length - 1] + threads);
  const at = (place: number): number => Math.round((count * edges[place]) / edges[workers.length]);
  return workers
    .map(({ queue }, i) => ({ queue, first: at(i), end: at(i + 1) }))
    .filter(({ first, end }) => first < end);
}

/** Waits for all. The error is the first in the data's order, so bad data gives the same one however it was dealt. */
async function settled(calls: readonly Promise<Answers[number]>[]): Promise<Answers> {
  return (await Promise.allSettled(calls)).map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}

/** The work that all have just done, if each can go on from it and the crew is still the same. */
function relayed(
  executor: Executor<Activities>,
  hands: readonly Hand[],
  answers: Answers,
): string | undefined {
  const [lead] = answers;
  if (!lead || lead.done || hands.length > MOST_IN_RELAY) return undefined;
  const agree = answers.every(
    (answer) => answer?.done === false && answer.relays && answer.work === lead.work,
  );
  const dealtNow = deal(lead.count, executor.available(lead.workers ?? []));
  return agree && JSON.stringify(dealtNow) === JSON.stringify(hands) ? lead.work : undefined;
}

/** Keeps the same workers going from pass to pass, for as long as they can. See runtime/all-reduce.ts. */
async function relay(
  executor: Executor<Activities>,
  name: StepName,
  input: StepInput,
  hands: readonly Hand[],
  from: Answers,
): Promise<void> {
  const edges = [0, ...hands.map(({ end }) => end)];
  for (let answers = from; ;) {
    const work = relayed(executor, hands, answers);
    if (work === undefined) return;
    answers = await settled(
      hands.map(({ queue = '', first, end }) =>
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
  let [lastWork, fruitless] = ['', 0];
  while (true) {
    const answer = await onAnyWorker(input);
    if (answer.done) return answer.result as ResultOf<Name>;
    const { work, count } = answer;
    [lastWork, fruitless] = [work, work === lastWork ? fruitless + 1 : 0];
    if (fruitless === MOST_FRUITLESS_ROUNDS) {
      throw executor.failure(
        `the workers' parts of ${name} never arrive. Give them all the same store and the same release.`,
      );
    }

    const workers = executor.available(answer.workers ?? []);
    const hands = deal(count, workers.length > 0 ? workers : ANONYMOUS);
    const answers = await settled(
      hands.map(async ({ queue, first, end }) => {
        const assigned = { ...input, assignment: { work, first, end } };
        const own = queue === undefined ? undefined : await executor.tryOn(queue, name, assigned);
        if (!own) await onAnyWorker(assigned);
        return own;
      }),
    );
    await executor.betweenRounds();
    await relay(executor, name, input, hands, answers);
  }
}
