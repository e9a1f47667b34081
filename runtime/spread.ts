/*
 * How a step spreads over workers. A step is ordinary code that calls `spread` for work on numbered items, such as
 * partitions or files. Where the run fans out, the step is paused there, and the workflow deals the items out. Each
 * worker runs the same step up to the same call, does its range, and leaves the part in the journal. Then the
 * workflow runs the step again, and this time the call finds the parts and returns.
 *
 * So a step must reach the same calls each time, and what it does between them must be cheap or remembered.
 */
import pMap from 'p-map';
import { PARALLEL_CALLS } from '../infra/object-store/object-store.js';
import type { Range } from '../ml/runner/shard.js';
import type { StepContext } from './context.js';
import type { Journal } from './journal.js';
import type { WorkRequest } from './protocol.js';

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

/** The names of parts that cover the items once. Others may overlap them, if the work was dealt more than once. */
function covering(names: readonly string[], count: number): string[] | undefined {
  const ranges = names.map((name) => {
    const [first, end] = name
      .slice(name.indexOf('.') + 1)
      .split('-')
      .map(Number);
    return { name, first, end };
  });
  const paths = new Map<number, string[]>([[0, []]]);
  for (const { name, first, end } of ranges.sort((a, b) => a.first - b.first)) {
    const path = paths.get(first);
    if (path) paths.set(end, [...path, name]);
  }
  return paths.get(count);
}

async function finishedParts(journal: Journal, work: string, count: number): Promise<unknown[] | undefined> {
  const names = covering(await journal.names(`${work}.`), count);
  const entries = names && (await pMap(names, (name) => journal.read(name), { concurrency: PARALLEL_CALLS }));
  return entries?.every((entry) => entry !== undefined) ? entries.map(({ value }) => value) : undefined;
}

/** Gives the parts, in the items' order. How many there are varies, so the result must not depend on it. */
export async function spread<Part>(context: StepContext, work: Work<Part>): Promise<Part[]> {
  const { fanOut, ...alone } = context;
  const { name, count, relays } = work;
  if (!fanOut || !spreads(context, work)) return [await work.run({ first: 0, end: count }, alone)];

  const parts = await finishedParts(context.journal, name, count);
  if (parts) return parts as Part[];
  if (fanOut.assignment?.work === name) {
    const { first, end } = fanOut.assignment;
    const own = partName(name, { first, end });
    const isDone = (await context.journal.names(own)).includes(own);
    if (!isDone) {
      const part = await work.run({ first, end }, alone);
      await context.keepWarnings();
      await context.journal.write(own, part);
    }
  }
  return fanOut.pause({ work: name, count, relays });
}

/** Removes a work's parts, once what was made of them is stored. */
export async function removeParts({ journal }: StepContext, work: string): Promise<void> {
  await journal.remove(await journal.names(`${work}.`));
}
