import {
  toDense,
  type Column,
  type DenseColumn,
  type Partition,
  type SparseColumn,
} from '../ml/columns/column.js';
import type { Schema } from '../ml/columns/schema.js';
import { buildColumn } from '../ml/plan/build-column.js';

function toSparse({ length, size, values: slots, nulls }: DenseColumn): SparseColumn {
  const offsets = new Int32Array(length + 1);
  const indices = new Int32Array(slots.length);
  const values = new Float64Array(slots.length);
  let count = 0;
  for (let row = 0; row < length; row++) {
    for (let slot = 0; slot < size && !nulls?.[row]; slot++) {
      if (slots[row * size + slot] === 0) continue;
      indices[count] = slot;
      values[count++] = slots[row * size + slot];
    }
    offsets[row + 1] = count;
  }
  const entries = { indices: indices.subarray(0, count), values: values.subarray(0, count) };
  return { kind: 'sparse', length, size, offsets, ...entries, nulls };
}

export function asKind(column: Column, kind: Column['kind']): Column {
  if (column.kind === 'sparse' && kind === 'dense') return toDense(column);
  return column.kind === 'dense' && kind === 'sparse' ? toSparse(column) : column;
}

/**
 * A typed file has one type for each column, but a vector may be dense in one partition and sparse in the next. This
 * gives every partition the layout of the first that has rows, and gives one empty partition if none has.
 */
export async function* uniformPartitions(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
): AsyncGenerator<Partition> {
  let kinds: Column['kind'][] | undefined;
  for await (const partition of partitions) {
    if (partition.rows === 0) continue;
    const first = (kinds ??= partition.columns.map(({ kind }, i) => (schema[i].keys ? 'dense' : kind)));
    yield { ...partition, columns: partition.columns.map((column, i) => asKind(column, first[i])) };
  }
  if (!kinds)
    yield { index: 0, rows: 0, columns: schema.map((field) => buildColumn(field, [], () => undefined)) };
}
