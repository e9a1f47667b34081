/* The rows that are clustered. For the cosine distance they are scaled to length 1, so all that follows is Euclidean. */
import { InputError, quote } from '../../core/errors.js';
import { asNumbers, asVectors, type Partition, type VectorColumn } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { checkFinite, checkPresent, checkWeights } from '../pipeline/examples.js';
import { directionsOf } from './directions.js';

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
