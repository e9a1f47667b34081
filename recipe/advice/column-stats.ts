/* The statistics of a column that a sample could miss. They take one pass over all rows, in bounded memory. */
import { byteSize, isMissing, type Column } from '../../ml/columns/column.js';
import type { Field } from '../../ml/columns/schema.js';
import { distinctTexts } from '../../ml/columns/text.js';
import type { Frame } from '../../ml/frame/frame.js';

export type Cell = string | number;

export interface ColumnStats {
  readonly field: Field;
  present: number;
  /** Of the finite numbers. */
  min: number;
  max: number;
  isWhole: boolean;
  /** How many numbers are infinite, by sign. In a vector, NaN counts as above. */
  infinite: { above: number; below: number };
  /** The rows of each text or finite number. Absent if there were too many to count. */
  counts?: Map<Cell, number>;
}

export interface TableStats {
  readonly rows: number;
  readonly bytes: number;
  readonly columns: readonly ColumnStats[];
}

function count(stats: ColumnStats, cell: Cell, most: number): void {
  const { counts } = stats;
  if (counts && counts.set(cell, (counts.get(cell) ?? 0) + 1).size > most) stats.counts = undefined;
}

function addNumbers(stats: ColumnStats, values: Float64Array, most: number): void {
  for (const value of values) {
    if (Number.isFinite(value)) {
      if (value < stats.min) stats.min = value;
      if (value > stats.max) stats.max = value;
      stats.isWhole &&= Number.isSafeInteger(value);
      count(stats, value, most);
    } else if (value > 0) stats.infinite.above++;
    else if (value < 0) stats.infinite.below++;
  }
}

function add(stats: ColumnStats, column: Column, most: number): void {
  for (let row = 0; row < column.length; row++) if (!isMissing(column, row)) stats.present++;
  if (column.kind === 'number') addNumbers(stats, column.values, most);
  else if (column.kind === 'text') {
    if (!stats.counts) return;
    const { texts, codes } = distinctTexts(column);
    for (const code of codes) if (code >= 0) count(stats, texts[code], most);
  } else if (column.kind !== 'textList') {
    const { values, size, nulls } = column;
    for (let at = 0; at < values.length; at++) {
      if (Number.isFinite(values[at])) continue;
      if (column.kind === 'sparse' || !nulls?.[Math.floor(at / size)]) stats.infinite.above++;
    }
  }
}

/** `mostCounted` says how many different values of a column are worth counting. */
export async function collectStats(frame: Frame, mostCounted: (field: Field) => number): Promise<TableStats> {
  const columns = frame.schema.map((field): ColumnStats => ({
    field,
    present: 0,
    min: Infinity,
    max: -Infinity,
    isWhole: true,
    infinite: { above: 0, below: 0 },
    counts: new Map(),
  }));
  let [rows, bytes] = [0, 0];
  for await (const partition of frame.partitions()) {
    rows += partition.rows;
    bytes += byteSize(partition.columns);
    columns.forEach((stats, i) => add(stats, partition.columns[i], mostCounted(stats.field)));
  }
  return { rows, bytes, columns };
}
