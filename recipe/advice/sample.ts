import { asNumbers, type Column } from '../../ml/columns/column.js';
import { concat } from '../../ml/columns/concat.js';
import type { Schema } from '../../ml/columns/schema.js';
import { memorySource } from '../../ml/columns/source.js';
import { take } from '../../ml/columns/take.js';
import { textReader } from '../../ml/columns/text.js';
import { Frame } from '../../ml/frame/frame.js';
import { randomStream, uniformAt } from '../../ml/random.js';
import type { Cell, TableStats } from './column-stats.js';
import type { LabelSummary } from './label.js';

const MOST_ROWS = 10_000;
const FEWEST_ROWS = 100;
const MOST_BYTES = 2 ** 24;
/** The share of the sample that is spread evenly over the classes, so that a rare one is in it. */
const EVEN_SHARE = 0.1;

/** A column of texts or numbers as values. A missing one is null. */
export function cellsOf(column: Column): (Cell | null)[] {
  if (column.kind !== 'text')
    return Array.from(asNumbers(column), (value) => (Number.isNaN(value) ? null : value));
  const read = textReader(column);
  return Array.from({ length: column.length }, (_, row) => read(row));
}

export function rowsWhere(length: number, isWanted: (row: number) => boolean): Int32Array {
  return Int32Array.from({ length }, (_, row) => row).filter(isWanted);
}

/** A frame whose fits run on this thread, and keep their warnings for the real run. */
export function frameOver(schema: Schema, columns: readonly Column[]): Frame {
  const source = memorySource(schema, [{ index: 0, rows: columns[0].length, columns }]);
  return Frame.of(source).withExecution({ onWarning: () => undefined });
}

/** Rows from all over the frame, in their order. The same frame always gives the same rows. */
export async function drawSample(
  frame: Frame,
  { rows, bytes }: TableStats,
  label: LabelSummary,
): Promise<Column[]> {
  const wanted = Math.max(FEWEST_ROWS, Math.min(MOST_ROWS, (rows * MOST_BYTES) / bytes));
  const { classes } = label;
  const chanceOf = (cell: Cell | null): number => {
    const rowsOfClass = classes?.get(cell ?? '') ?? Infinity;
    return Math.max(wanted / rows, (EVEN_SHARE * wanted) / (classes?.size ?? 1) / rowsOfClass);
  };
  const place = frame.columns.indexOf(label.field.name);
  const parts: Column[][] = [];
  for await (const { index, columns } of frame.partitions()) {
    const [labels, stream] = [cellsOf(columns[place]), randomStream(0, index)];
    const drawn = rowsWhere(labels.length, (row) => uniformAt(stream, row) < chanceOf(labels[row]));
    if (drawn.length > 0) parts.push(columns.map((column) => take(column, drawn)));
  }
  return frame.schema.map((_, i) =>
    concat(parts.map((part) => ({ column: part[i], first: 0, end: part[i].length }))),
  );
}
