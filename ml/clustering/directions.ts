/* Vectors scaled to length 1. Between those, the cosine distance is half of the squared Euclidean one. */
import { quote } from '../../core/errors.js';
import type { VectorColumn } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { mapEntries, refuseRow, entriesStart } from '../feature/entries.js';

/** The Euclidean length, also where the squares would overflow or vanish. */
function lengthOf(values: Float64Array, start = 0, end = values.length): number {
  let largest = 0;
  for (let at = start; at < end; at++) largest = Math.max(largest, Math.abs(values[at]));
  if (largest === 0) return 0;
  let sum = 0;
  for (let at = start; at < end; at++) sum += (values[at] / largest) * (values[at] / largest);
  return largest * Math.sqrt(sum);
}

/** The vector at length 1, unless it has no direction. */
export function directionOf(vector: Float64Array): Float64Array | undefined {
  const length = lengthOf(vector);
  return length > 0 ? vector.map((value) => value / length) : undefined;
}

export function directionsOf(
  vectors: VectorColumn,
  { name }: Field,
  fail: (row: number, message: string) => void = refuseRow,
): VectorColumn {
  const lengths = new Float64Array(vectors.length);
  for (let row = 0; row < lengths.length; row++) {
    lengths[row] = lengthOf(vectors.values, entriesStart(vectors, row), entriesStart(vectors, row + 1));
    if (lengths[row] === 0)
      fail(
        row,
        `column ${quote(name)} holds a vector of zeros, which has no cosine distance. Remove such rows.`,
      );
  }
  return mapEntries(vectors, (value, _slot, row) => value / lengths[row]);
}
