/* Reads vectors, dense and sparse alike. */
import type { VectorColumn } from './column.js';

/** The first place from `start` up to `end` where the rising `list` reaches `value`, or else `end`. */
export function firstAtLeast(
  list: Int32Array | Float64Array,
  start: number,
  end: number,
  value: number,
): number {
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (list[middle] < value) start = middle + 1;
    else end = middle;
  }
  return start;
}

/** Where a sparse row stores a feature, or -1. */
function entryOf(
  { offsets, indices }: { readonly offsets: Int32Array; readonly indices: Int32Array },
  row: number,
  feature: number,
): number {
  const end = offsets[row + 1];
  const at = firstAtLeast(indices, offsets[row], end, feature);
  return at < end && indices[at] === feature ? at : -1;
}

export function valueAt(column: VectorColumn, row: number, feature: number): number {
  if (column.kind === 'dense') return column.values[row * column.size + feature];
  const at = entryOf(column, row, feature);
  return at < 0 ? 0 : column.values[at];
}

/** Visits the values that are not zero, row after row. */
export function eachNonZero(
  column: VectorColumn,
  visit: (row: number, feature: number, value: number) => void,
): void {
  const { length, size, values } = column;
  const isDense = column.kind === 'dense';
  for (let row = 0; row < length; row++) {
    const start = isDense ? row * size : column.offsets[row];
    const end = isDense ? start + size : column.offsets[row + 1];
    for (let at = start; at < end; at++) {
      if (values[at] !== 0) visit(row, isDense ? at - start : column.indices[at], values[at]);
    }
  }
}

export function rowAt(features: VectorColumn, row: number): Float64Array {
  const { size, values } = features;
  if (features.kind === 'dense') return values.slice(row * size, (row + 1) * size);
  const dense = new Float64Array(size);
  for (let at = features.offsets[row]; at < features.offsets[row + 1]; at++)
    dense[features.indices[at]] = values[at];
  return dense;
}
