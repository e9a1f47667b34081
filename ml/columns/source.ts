import type { Column, Partition } from './column.js';
import type { Schema } from './schema.js';

/** Where a frame's partitions come from. */
export interface Source {
  readonly schema: Schema;
  /** At least 1: a frame with no rows has one empty partition. */
  readonly partitionCount: number;
  /** The columns at the given places in the schema, in that order. The same call always gives the same data. */
  load(index: number, places: readonly number[]): Promise<Partition>;
}

const MOST_ROWS = 2 ** 16;
const MOST_CELLS = 2 ** 22;

/** A partition's rows follow from the data's width alone, so that no result depends on the machine. */
export function rowsPerPartition(cellsPerRow: number): number {
  return Math.max(1, Math.min(MOST_ROWS, Math.floor(MOST_CELLS / Math.max(1, cellsPerRow))));
}

export function pickColumns(partition: Partition, places: readonly number[]): Partition {
  return { ...partition, columns: places.map((place): Column => partition.columns[place]) };
}

/** Columns over a SharedArrayBuffer reach the threads without a copy. */
export function memorySource(schema: Schema, partitions: readonly Partition[]): Source {
  return {
    schema,
    partitionCount: partitions.length,
    load: (index, places) => Promise.resolve(pickColumns(partitions[index], places)),
  };
}
