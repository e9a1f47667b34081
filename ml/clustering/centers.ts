/* Squared Euclidean distances from rows to centres. */
import { InputError, quote } from '../../core/errors.js';
import type { SparseColumn, VectorColumn } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { rowAt } from '../columns/vector-cells.js';
import { denseNearest, suitsKernel, type Nearest } from '../kernels/nearest.js';

/** A sparse row's distance comes from the centre's squared length. Below this share of it, too few digits are left. */
const LEAST_SHARE = 1e-6;

export interface Centers {
  /** Each centre's coordinates. */
  readonly places: readonly Float64Array[];
  readonly squaredLengths: readonly number[];
}

export function centersAt(places: readonly Float64Array[]): Centers {
  const squaredLengths = places.map((place) => place.reduce((sum, value) => sum + value * value, 0));
  return { places, squaredLengths };
}

/** From `place` to the vector that begins at `start` in `values`. */
export function squaredDistance(place: Float64Array, values: Float64Array, start = 0): number {
  let sum = 0;
  for (let slot = 0; slot < place.length; slot++) {
    const gap = values[start + slot] - place[slot];
    sum += gap * gap;
  }
  return sum;
}

function sparseDistance(
  place: Float64Array,
  squaredLength: number,
  vectors: SparseColumn,
  row: number,
): number {
  const { offsets, indices, values } = vectors;
  let stored = 0;
  let covered = 0;
  for (let at = offsets[row]; at < offsets[row + 1]; at++) {
    const coordinate = place[indices[at]];
    const gap = values[at] - coordinate;
    stored += gap * gap;
    covered += coordinate * coordinate;
  }
  const distance = stored + (squaredLength - covered);
  return distance < LEAST_SHARE * squaredLength ? squaredDistance(place, rowAt(vectors, row)) : distance;
}

export function distanceTo(centers: Centers, center: number, vectors: VectorColumn, row: number): number {
  return vectors.kind === 'dense'
    ? squaredDistance(centers.places[center], vectors.values, row * vectors.size)
    : sparseDistance(centers.places[center], centers.squaredLengths[center], vectors, row);
}

/** For each row, the first of its nearest centres. The distance is infinite where a feature is not finite. */
export function nearest(centers: Centers, vectors: VectorColumn): Nearest {
  if (vectors.kind === 'dense' && suitsKernel(centers.places, vectors))
    return denseNearest(centers.places, vectors);
  const clusters = new Int32Array(vectors.length);
  const distances = new Float64Array(vectors.length);
  const count = centers.places.length;
  for (let row = 0; row < vectors.length; row++) {
    let least = Infinity;
    for (let center = 0; center < count; center++) {
      const distance = distanceTo(centers, center, vectors, row);
      if (distance < least) {
        least = distance;
        clusters[row] = center;
      }
    }
    distances[row] = least;
  }
  return { clusters, distances };
}

export function overflowError({ name }: Field): InputError {
  return new InputError(`the distances in column ${quote(name)} overflow. Scale the features down.`);
}
