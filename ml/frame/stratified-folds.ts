/*
 * Folds that each have their share of every class. A partition shuffles the rows of each class and deals them round
 * the folds. It starts where the rows before them stopped, so a class's counts in two folds differ by one at most.
 */
import { randomStream, uniformAt } from '../random.js';
import { asNumbers, type Column } from './column.js';
import { textReader } from './text.js';

/** A missing value is a class too. */
export type Stratum = string | null;
/** One partition's classes, each with a number. */
export type StratumCounts = readonly (readonly [Stratum, number])[];

export function stratumReader(column: Column): (row: number) => Stratum {
  if (column.kind === 'text') return textReader(column);
  const values = asNumbers(column);
  return (row) => String(values[row]);
}

/** From each partition's rows by class: the place of the first of them, were all rows sorted by class. */
export function firstPlaces(partitions: readonly StratumCounts[]): StratumCounts[] {
  const next = new Map<Stratum, number>();
  for (const [stratum, rows] of partitions.flat()) next.set(stratum, (next.get(stratum) ?? 0) + rows);
  let place = 0;
  for (const [stratum, rows] of next) next.set(stratum, (place += rows) - rows);
  return partitions.map((counts) =>
    counts.map(([stratum, rows]) => {
      const first = next.get(stratum) ?? 0;
      next.set(stratum, first + rows);
      return [stratum, first];
    }),
  );
}

export function stratifiedFolds(
  column: Column,
  firsts: StratumCounts,
  count: number,
  seed: number,
  partition: number,
): Float64Array {
  const [stream, stratumOf, next] = [randomStream(seed, partition), stratumReader(column), new Map(firsts)];
  const order = new Int32Array(column.length).map((_, row) => row);
  const folds = new Float64Array(column.length);
  for (let left = order.length; left > 0; left--) {
    const drawn = Math.floor(uniformAt(stream, left) * left);
    const row = order[drawn];
    order[drawn] = order[left - 1];
    const stratum = stratumOf(row);
    const place = next.get(stratum) ?? 0;
    next.set(stratum, place + 1);
    folds[row] = place % count;
  }
  return folds;
}
