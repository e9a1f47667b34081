/*
 * The rows that are clustered. Between vectors of length 1, the cosine distance is half of the squared Euclidean one.
 * So for that measure the rows are scaled to length 1 here, and all that follows knows one distance only.
 */
import { InputError, quote } from '../../core/errors.js';
import { asNumbers, asVectors, type Partition, type VectorColumn } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { mapEntries, refuseRow, rowStart } from '../feature/entries.js';
import { checkFinite, checkPresent, checkWeights } from '../pipeline/examples.js';

/** Centres are dense, and a start holds about four candidates for each. This many numbers make that a gigabyte. */
const MOST_CELLS = 2 ** 25;

export interface Points {
  readonly partition: number;
  readonly vectors: VectorColumn;
  /** Absent where every row counts once. */
  readonly weights?: Float64Array;
}

export function checkClusterCount(count: number, { name, size = 0 }: Field): void {
  if (count * size <= MOST_CELLS) return;
  throw new InputError(
    `${count} clusters of the ${size} features in column ${quote(name)} are too many to hold. Use fewer of either.`,
  );
}

export function overflowError({ name }: Field): InputError {
  return new InputError(`the distances in column ${quote(name)} overflow. Scale the features down.`);
}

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
    lengths[row] = lengthOf(vectors.values, rowStart(vectors, row), rowStart(vectors, row + 1));
    if (lengths[row] === 0)
      fail(
        row,
        `column ${quote(name)} holds a vector of zeros, which has no cosine distance. Remove such rows.`,
      );
  }
  return mapEntries(vectors, (value, _slot, row) => value / lengths[row]);
}

/** Reads the features from the first column, and any weights from the last. */
export function readPoints(
  { index, columns }: Partition,
  field: Field,
  { distanceMeasure, weightCol }: { distanceMeasure: string; weightCol?: string },
): Points {
  const given = asVectors(columns[0]);
  checkPresent(given, field.name);
  checkFinite(given, field);
  const vectors = distanceMeasure === 'cosine' ? directionsOf(given, field) : given;
  if (!weightCol) return { partition: index, vectors };
  const weights = asNumbers(columns[columns.length - 1]);
  checkWeights(weights, weightCol);
  return { partition: index, vectors, weights };
}
