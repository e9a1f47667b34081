/*
 * How a step spreads over workers. A step is ordinary async code, which calls `spread` for work on numbered items,
 * such as partitions, files or trials. Small work runs there and then. Larger work takes three runs of the step, each
 * from its top, and each an activity:
 *
 * 1. The step reaches the call, and the journal has no parts for it. The activity returns a request for the work, and
 *    `spread` gives the step a promise that never settles. So this run is abandoned, not suspended: no `catch` or
 *    `finally` around the call runs, and the garbage collector takes what is left.
 * 2. The workflow gives each worker a range of the items (workflows/fan-out.ts). Each runs the step to the same call,
 *    does its range, writes its part to the journal, and is abandoned in the same way.
 * 3. The workflow runs the step again. The call now finds all the parts and returns them, and the step goes on.
 *
 * So every run must reach the same calls, by name and count, one at a time and in the same order, and skip only those
 * whose outcome is stored. What it does between them must be cheap or memoized, and must hold nothing to be closed.
 *
 * spread-order.ts checks this. Another count, or two calls at once, fail the run straight away. A worker that stops at
 * another call, or at the step's end, says so and stores no result. A fault can cause that too: a late attempt finds
 * the work done and gone, or an earlier part is damaged. So the workflow fails the run only if it keeps happening.
 */
import pMap from 'p-map';
import { PARALLEL_CALLS } from '../infra/object-store/object-store.js';
import type { Range } from '../ml/runner/shard.js';
import type { StepContext } from './context.js';
import type { Journal } from './journal.js';
import type { WorkRequest } from './protocol.js';

/** The size of some work, which decides whether it is worth spreading. */
export interface Extent {
  /** How many items there are. */
  readonly count: number;
  /** How much data they stand for. */
  readonly bytes: number;
}

export interface Work<Part> extends Extent, Pick<WorkRequest, 'relays'> {
  /** Equal names mean equal work, within a run. Letters, digits and dashes. */
  readonly name: string;
  /** The part must survive `structuredClone`. Nothing spreads from the context that this is given. */
  run(range: Range, context: StepContext): Promise<Part>;
}

export function spreads({ fanOut }: StepContext, { count, bytes }: Extent): boolean {
  return fanOut !== undefined && count > 1 && bytes >= fanOut.bytes;
}

export function partName(work: string, { first, end }: Range): string {
  return `${work}.${first}-${end}`;
}

interface StoredPart extends Range {
  readonly name: string;
}

async function storedParts(journal: Journal, work: string): Promise<StoredPart[]> {
  return (await journal.names(`${work}.`)).map((name) => {
    const [first, end] = name
      .slice(name.indexOf('.') + 1)
      .split('-')
      .map(Number);
    return { name, first, end };
  });
}

/** The names of parts that cover the items once. Others may overlap them, if the ranges were assigned more than once. */
function covering(parts: readonly StoredPart[], count: number): string[] | undefined {
  const paths = new Map<number, string[]>([[0, []]]);
  for (const { name, first, end } of parts.toSorted((a, b) => a.first - b.first)) {
    const path = paths.get(first);
    if (path) paths.set(end, [...path, name]);
  }
  return paths.get(count);
}

/** Undefined if one is gone or damaged. */
async function readParts(journal: Journal, names: readonly string[]): Promise<unknown[] | undefined> {
  const entries = await pMap(names, (name) => journal.read(name), { concurrency: PARALLEL_CALLS });
  return entries.every((entry) => entry !== undefined) ? entries.map(({ value }) => value) : undefined;
}

async function runRange(context: StepContext, work: Work<unknown>, { first, end }: Range): Promise<void> {
  const name = partName(work.name, { first, end });
  if ((await context.journal.names(name)).includes(name)) return;
  const part = await work.run({ first, end }, context);
  await context.keepWarnings();
  await context.journal.write(name, part);
}

/** Gives the parts, in the items' order. How many there are varies, so the result must not depend on it. */
export async function spread<Part>(context: StepContext, work: Work<Part>): Promise<Part[]> {
  const { fanOut, ...alone } = context;
  const { name, count, relays } = work;
  const request = { work: name, count, relays };
  fanOut?.order.reach(request);
  if (!fanOut || !spreads(context, work)) return [await work.run({ first: 0, end: count }, alone)];

  const { order, assignment } = fanOut;
  return order.exclusively(request, async () => {
    const stored = await storedParts(context.journal, name);
    for (const { end } of stored) order.checkPart(request, end);
    const names = covering(stored, count);
    const parts = names && (await readParts(context.journal, names));
    if (parts) return parts as Part[];
    if (assignment?.work === name) await runRange(alone, work, assignment);
    return fanOut.abandon(request);
  });
}

/** Removes a work's parts, once what was made of them is stored. */
export async function removeParts({ journal }: StepContext, work: string): Promise<void> {
  await journal.remove(await journal.names(`${work}.`));
}
