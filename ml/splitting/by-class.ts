/*
 * A stratified split: each class gives its share to the test side, to the nearest row. One pass counts the classes in
 * each partition, which settles how many of each a partition must give. It then draws them by selection sampling: a
 * row is taken with the chance "still wanted / still to come".
 */
import { InputError, quote } from '../../core/errors.js';
import type { Frame } from '../frame/frame.js';
import { stratumReader, type Stratum, type StratumCounts } from '../plan/stratified-folds.js';
import { randomStream, uniformAt } from '../random.js';
import type { Range } from '../runner/shard.js';
import { splitByMask, type SplitSettings } from './sides.js';

const MOST_CLASSES = 1000;

function add(counts: Map<Stratum, number>, key: Stratum, count: number, name: string): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
  if (counts.size <= MOST_CLASSES) return;
  throw new InputError(
    `split: column ${quote(name)} has over ${MOST_CLASSES} different values, so it cannot be stratified. Name a column of classes.`,
  );
}

/** The rows of each class, for each partition of a range. */
export async function countClasses(frame: Frame, name: string, range: Range): Promise<StratumCounts[]> {
  const partitions: StratumCounts[] = [];
  for await (const { columns } of frame.partitions([name], range)) {
    const [column] = columns;
    const [counts, classOf] = [new Map<Stratum, number>(), stratumReader(column)];
    for (let row = 0; row < column.length; row++) add(counts, classOf(row), 1, name);
    partitions.push([...counts]);
  }
  return partitions;
}

/** A class of two rows or more is on both sides. A lone row is trained on. */
function testRowsOf(total: number, share: number): number {
  return Math.min(total - 1, Math.max(1, Math.round(total * share)));
}

/** For each partition and class: the rows to take, and the rows there are. */
function quotas(
  partitions: readonly StratumCounts[],
  share: number,
  name: string,
): [Stratum, [number, number]][][] {
  const [totals, seen] = [new Map<Stratum, number>(), new Map<Stratum, number>()];
  for (const [key, count] of partitions.flat()) add(totals, key, count, name);
  return partitions.map((counts) =>
    counts.map(([key, count]) => {
      const [total, before] = [totals.get(key) ?? 0, seen.get(key) ?? 0];
      const dueAfter = (rows: number): number => Math.round((rows / total) * testRowsOf(total, share));
      seen.set(key, before + count);
      return [key, [dueAfter(before + count) - dueAfter(before), count]];
    }),
  );
}

/** `counts` are what `countClasses` gives for all partitions. */
export function splitByClass(
  frame: Frame,
  name: string,
  counts: readonly StratumCounts[],
  { testShare, seed }: SplitSettings,
): Frame[] {
  const due = quotas(counts, testShare, name);
  return splitByMask(frame, [name], ([column], rows, partition) => {
    const left = new Map(structuredClone(due[partition]));
    const [classOf, stream] = [stratumReader(column), randomStream(seed, partition)];
    return new Uint8Array(rows).map((_, row) => {
      const quota = left.get(classOf(row)) ?? [0, 1];
      const taken = Number(uniformAt(stream, row) * quota[1]-- < quota[0]);
      quota[0] -= taken;
      return taken;
    });
  });
}
