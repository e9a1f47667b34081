/* One step of Lloyd's algorithm: each row joins its nearest centre, and each centre moves to the mean of its rows. */
import { nearest, type Centers } from './centers.js';
import { directionOf } from './directions.js';
import type { Points } from './points.js';

/** What has joined each centre. */
export interface Membership {
  /** The weighted sum of the squared distances. */
  readonly cost: number;
  readonly sizes: Float64Array;
  readonly weights: Float64Array;
  /** The weighted sum of each centre's rows. */
  readonly sums: readonly Float64Array[];
}

export function membershipOf(centers: Centers, { vectors, weights }: Omit<Points, 'partition'>): Membership {
  const { clusters, distances } = nearest(centers, vectors);
  const { length, size, values } = vectors;
  const sums = centers.places.map(() => new Float64Array(size));
  const sizes = new Float64Array(sums.length);
  const totals = new Float64Array(sums.length);
  let cost = 0;
  for (let row = 0; row < length; row++) {
    const weight = weights ? weights[row] : 1;
    const sum = sums[clusters[row]];
    sizes[clusters[row]]++;
    totals[clusters[row]] += weight;
    cost += weight * distances[row];
    if (vectors.kind === 'dense') {
      for (let slot = 0; slot < size; slot++) sum[slot] += weight * values[row * size + slot];
    } else {
      const { offsets, indices } = vectors;
      for (let at = offsets[row]; at < offsets[row + 1]; at++) sum[indices[at]] += weight * values[at];
    }
  }
  return { cost, sizes, weights: totals, sums };
}

function added(left: Float64Array, right: Float64Array): Float64Array {
  for (let at = 0; at < left.length; at++) left[at] += right[at];
  return left;
}

export function mergeMemberships(left: Membership, right: Membership): Membership {
  return {
    cost: left.cost + right.cost,
    sizes: added(left.sizes, right.sizes),
    weights: added(left.weights, right.weights),
    sums: left.sums.map((sum, center) => added(sum, right.sums[center])),
  };
}

/** A centre stays where it is if it has no rows, or if their directions cancel out. */
export function movedCenters(
  { places }: Centers,
  { weights, sums }: Membership,
  isCosine: boolean,
): Float64Array[] {
  return places.map((place, center) => {
    if (weights[center] === 0) return place;
    return isCosine ? (directionOf(sums[center]) ?? place) : sums[center].map((sum) => sum / weights[center]);
  });
}
