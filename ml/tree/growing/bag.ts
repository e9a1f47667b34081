/* The rows that a tree is grown on. Each row is drawn for itself, so a partition needs to know nothing of the others. */
import { drawBag } from '../../kernels/bagging.js';
import { COUNT_SHIFT } from '../../kernels/histogram.js';
import { randomStream } from '../../random.js';

export interface Bagging {
  readonly seed: number;
  readonly subsamplingRate: number;
  readonly bootstrap?: boolean;
}

/**
 * Writes the drawn rows' entries (see kernels/histogram.ts) in order, and counts them. `entries` has a place for
 * every row.
 */
export type Bag = (entries: Int32Array) => number;

const BAG_STREAM = 0x62616773;

/** At a rate of 1 or less, more draws than this are rarer than the random numbers can tell. */
const MOST_DRAWS = 15;

/** The entries of rows 0, 1, 2…, each drawn once. Copying them is several times quicker than writing them anew. */
let allOnce = new Int32Array(0);

export const everyRow: Bag = (entries) => {
  if (allOnce.length < entries.length) allOnce = entries.map((_, row) => row | (1 << COUNT_SHIFT));
  entries.set(allOnce.subarray(0, entries.length));
  return entries.length;
};

/** The chance that a row is drawn at most 0, 1, 2… times: Poisson with a bootstrap, and otherwise Bernoulli. */
function chancesOf({ subsamplingRate: rate, bootstrap }: Bagging): Float64Array {
  const chances = new Float64Array(MOST_DRAWS + 1).fill(1);
  if (!bootstrap) return chances.fill(1 - rate, 0, 1);
  for (let count = 0, chance = Math.exp(-rate), sum = 0; count < MOST_DRAWS; chance *= rate / ++count)
    chances[count] = sum += chance;
  return chances;
}

/** For a partition's rows from `firstRow` on, which are numbered from 0. */
export function bagOf(bagging: Bagging, tree: number, partition: number, firstRow = 0): Bag {
  if (!bagging.bootstrap && bagging.subsamplingRate === 1) return everyRow;
  return (entries) =>
    drawBag(entries, firstRow, randomStream(bagging.seed, BAG_STREAM, tree, partition), chancesOf(bagging));
}
