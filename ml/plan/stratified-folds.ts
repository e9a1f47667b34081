/*
 * Folds that each have their share of every class. A partition shuffles the rows of each class and deals them round
 * the folds. It starts where the rows before them stopped, so a class's counts in two folds differ by one at most.
 */
import { asNumbers, type Column } from '../columns/column.js';
import { textReader } from '../columns/text.js';
import { randomStream, shuffled } from '../random.js';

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
  const [stratumOf, next] = [stratumReader(column), new Map(firsts)];
  const folds = new Float64Array(column.length);
  for (const row of shuffled(column.length, randomStream(seed, partition))) {
    const stratum = stratumOf(row);
    const place = next.get(stratum) ?? 0;
    next.set(stratum, place + 1);
    folds[row] = place % count;
  }
  return folds;
}
