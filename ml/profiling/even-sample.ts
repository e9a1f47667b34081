/*
 * A sample whose cost is bounded whatever the data's size: a few partitions are read, at even steps through the rows,
 * and each gives rows from all along it. The same data always gives the same sample.
 */
import type { Partition } from '../columns/column.js';
import { concat } from '../columns/concat.js';
import { memorySource } from '../columns/source.js';
import { take } from '../columns/take.js';
import { Frame } from '../frame/frame.js';
import { sum } from '../vector-math.js';
import { randomStream, uniformAt } from '../random.js';

const MOST_ROWS = 5000;
/** More are read only where cleaning has left them small. */
const PARTITIONS = { usual: 4, most: 32 };

export interface EvenSample {
  /** It has one partition, so nothing that runs on it starts a thread. */
  readonly frame: Frame;
  readonly rows: number;
  /** How many partitions were read. */
  readonly partitions: number;
}

/** One place from each of `count` equal stretches. A fixed stride could fall in step with the data. */
export function spreadPlaces(rows: number, count: number): Int32Array {
  const stream = randomStream(0, rows);
  return new Int32Array(Math.min(rows, count)).map((_, i, { length }) => {
    const [first, end] = [Math.floor((i * rows) / length), Math.floor(((i + 1) * rows) / length)];
    return first + Math.floor(uniformAt(stream, i) * (end - first));
  });
}

/** How many rows to take from each partition. Its chance of being read is in proportion to its rows. */
export function quotas(sizes: readonly number[]): number[] {
  const total = sum(Float64Array.from(sizes));
  const wanted = Math.min(total, MOST_ROWS);
  const filled = sizes.filter((rows) => rows > 0).length;
  const read = Math.min(PARTITIONS.most, Math.max(PARTITIONS.usual, Math.ceil((filled * wanted) / total)));
  const shares = filled > read ? read : wanted;
  // Each share goes to the partition that holds the middle of its stretch of the rows.
  const sharesBefore = (row: number): number => Math.round((row * shares) / total);
  let end = 0;
  return sizes.map((rows) => {
    const own = sharesBefore((end += rows)) - sharesBefore(end - rows);
    return rows && Math.min(rows, Math.floor((own * wanted) / shares));
  });
}

/** `sizes` are the rows in each partition of `whole`. `what` names the rows in an error. */
export async function evenSample(whole: Frame, sizes: readonly number[], what: string): Promise<EvenSample> {
  const parts: Partition[] = [];
  for (const [index, quota] of quotas(sizes).entries()) {
    if (quota === 0) continue;
    for await (const { rows, columns } of whole.partitions(whole.columns, { first: index, end: index + 1 })) {
      const places = spreadPlaces(rows, quota);
      parts.push({ index, rows: places.length, columns: columns.map((column) => take(column, places)) });
    }
  }
  if (parts.length === 0) throw new RangeError(`there are no ${what} rows.`);
  const rows = parts.reduce((count, part) => count + part.rows, 0);
  const columns = whole.schema.map((_, i) =>
    concat(parts.map((part) => ({ column: part.columns[i], first: 0, end: part.rows }))),
  );
  return {
    frame: Frame.of(memorySource(whole.schema, [{ index: 0, rows, columns }])),
    rows,
    partitions: parts.length,
  };
}
