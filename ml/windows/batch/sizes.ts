/* How the work on windows is cut up. No size here can change a result. */
import type { Schema } from '../../columns/schema.js';
import { HASH_WORDS } from '../../columns/row-hash.js';
import type { WindowGroup, WindowPlan } from '../plan.js';

export interface WorkSizes {
  /** The partitions that are dealt, and later gathered, at one time. */
  readonly chunkPartitions: number;
  readonly buckets: number;
  /** A bucket with many more events than this is cut into slices of time. Unset where all the events fit in memory. */
  readonly cellRows?: number;
}

export interface EventCount {
  readonly rows: number;
  readonly partitions: number;
}

/** A guess, with its offset. */
const TEXT_BYTES = 40;
/** An event's time, its row, and its key's hash. */
const EVENT_BYTES = 8 + 4 + 4 * HASH_WORDS;
/** A cell is held as its pieces, joined, and sorted, and may be larger than was meant. */
const CELL_COPIES = 6;
/** In memory, a bucket should stay in the processor's cache, and a piece be worth its overhead. */
const IN_MEMORY = { bucketRows: 2 ** 15, mostBuckets: 1024, chunkRows: 2 ** 18 };
/** Pieces grow in number as the square of the cells, so those have a least size whatever the budget. */
const CELL_ROWS = { least: 2 ** 15, most: 2 ** 21 };
/** Even smaller data has this many, so that its work can be spread. */
const FEWEST_CELLS = 8;

const bytesOf = (fields: Schema): number =>
  fields.reduce((sum, { type }) => sum + (type === 'string' ? TEXT_BYTES : 8), 0);
const groupBytes = ({ values, windows }: WindowGroup): number =>
  EVENT_BYTES + bytesOf(values) + bytesOf(windows.map(({ field }) => field));
const rowBytes = ({ groups }: WindowPlan): number =>
  groups.reduce((sum, group) => sum + groupBytes(group), 8);
const partitionsWith = (wanted: number, { rows, partitions }: EventCount): number =>
  Math.max(1, Math.floor((wanted * partitions) / Math.max(1, rows)));

export function fitsInMemory(plan: WindowPlan, { rows }: EventCount, budget: number): boolean {
  return rows <= CELL_ROWS.least || rows * rowBytes(plan) <= budget;
}

export function sizesInMemory(count: EventCount): WorkSizes {
  const buckets = Math.min(IN_MEMORY.mostBuckets, Math.ceil(count.rows / IN_MEMORY.bucketRows));
  return { chunkPartitions: partitionsWith(IN_MEMORY.chunkRows, count), buckets: Math.max(1, buckets) };
}

export function sizesWithin(plan: WindowPlan, count: EventCount, budget: number): WorkSizes {
  const wanted = Math.min(CELL_ROWS.most, count.rows / FEWEST_CELLS, budget / (CELL_COPIES * rowBytes(plan)));
  const cellRows = Math.ceil(Math.max(CELL_ROWS.least, wanted));
  return {
    chunkPartitions: partitionsWith(cellRows, count),
    buckets: Math.max(1, Math.ceil(count.rows / cellRows)),
    cellRows,
  };
}
