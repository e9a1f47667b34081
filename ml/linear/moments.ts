/*
 * The weighted mean and spread of each feature. A partition sums distances from its first row, which takes one read
 * and gives a constant feature a spread of exactly 0. Partitions are merged by the formula of Chan, Golub and LeVeque.
 */
import { InputError, quote } from '../../core/errors.js';
import type { SparseColumn, VectorColumn } from '../columns/column.js';
import { slotAt, type Field } from '../columns/schema.js';
import { rowAt } from '../columns/vector-cells.js';
import { densePowerSums, type PowerSums } from '../kernels/dense-rows.js';
import { allFinite, checkFinite } from '../pipeline/examples.js';

/** Sums about a pivot lose digits when they exceed the spread by much. Past this factor they are taken again. */
const MOST_CANCELLATION = 1000;

/** Rows of weight 0 count for nothing here. */
export interface Moments {
  readonly weight: number;
  readonly squaredWeight: number;
  readonly means: Float64Array;
  /** The weighted sum of squared distances from the mean. */
  readonly spreads: Float64Array;
  /** 1 for a feature that some sparse row leaves out. */
  readonly gaps: Uint8Array;
}

/** 1 for each feature that some row with any weight leaves out. */
export function gapsOf(features: VectorColumn, weights: Float64Array | undefined): Uint8Array {
  const gaps = new Uint8Array(features.size);
  if (features.kind === 'dense') return gaps;
  const { length, offsets, indices } = features;
  const stored = new Int32Array(gaps.length);
  let rows = 0;
  for (let row = 0; row < length; row++) {
    if (weights?.[row] === 0) continue;
    rows++;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) stored[indices[at]]++;
  }
  for (let slot = 0; slot < gaps.length; slot++) gaps[slot] = stored[slot] < rows ? 1 : 0;
  return gaps;
}

function sparsePowerSums(
  features: SparseColumn,
  weights: Float64Array | undefined,
  pivots: Float64Array,
): PowerSums {
  const { length, size, offsets, indices, values } = features;
  // A feature's pivot, sum, square and stored weight lie side by side, so that an entry costs one cache miss.
  const cells = new Float64Array(4 * size);
  for (let slot = 0; slot < size; slot++) cells[4 * slot] = pivots[slot];
  let allWeight = 0;
  for (let row = 0; row < length; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    allWeight += weight;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      const cell = 4 * indices[at];
      const distance = values[at] - cells[cell];
      cells[cell + 1] += weight * distance;
      cells[cell + 2] += weight * distance * distance;
      cells[cell + 3] += weight;
    }
  }
  const sums = new Float64Array(size);
  const squares = new Float64Array(size);
  for (let slot = 0; slot < size; slot++) {
    const zerosWeight = allWeight - cells[4 * slot + 3];
    sums[slot] = cells[4 * slot + 1] - zerosWeight * pivots[slot];
    squares[slot] = cells[4 * slot + 2] + zerosWeight * pivots[slot] * pivots[slot];
  }
  return { sums, squares };
}

/** A row's values, but 0 for a feature with gaps, whose mean is mostly far nearer to that. */
export function pivotsAt(features: VectorColumn, row: number, gaps: Uint8Array): Float64Array {
  const pivots = rowAt(features, row);
  for (let slot = 0; slot < pivots.length; slot++) if (gaps[slot]) pivots[slot] = 0;
  return pivots;
}

/** Refuses a feature that is NaN or infinite, by its name in `field`. */
export function momentsOf(features: VectorColumn, weights: Float64Array | undefined, field: Field): Moments {
  const { length, size } = features;
  const weight = weights?.reduce((sum, each) => sum + each, 0) ?? length;
  const squaredWeight = weights?.reduce((sum, each) => sum + each * each, 0) ?? length;
  if (weight === 0 || features.kind === 'sparse') checkFinite(features, field);
  if (weight === 0) {
    const zeros = new Float64Array(size);
    return { weight, squaredWeight, means: zeros, spreads: zeros, gaps: new Uint8Array(size) };
  }

  const gaps = gapsOf(features, weights);
  const about = (pivots: Float64Array): Moments & { isAccurate: boolean } => {
    const { sums, squares } =
      features.kind === 'dense'
        ? densePowerSums(features, weights, pivots)
        : sparsePowerSums(features, weights, pivots);
    if (!allFinite(squares)) checkFinite(features, field);
    const [means, spreads] = [new Float64Array(size), new Float64Array(size)];
    let isAccurate = true;
    for (let slot = 0; slot < size; slot++) {
      means[slot] = pivots[slot] + sums[slot] / weight;
      spreads[slot] = Math.max(0, squares[slot] - sums[slot] * (sums[slot] / weight));
      isAccurate &&= squares[slot] <= MOST_CANCELLATION * spreads[slot];
    }
    return { weight, squaredWeight, means, spreads, gaps, isAccurate };
  };
  const first = about(pivotsAt(features, weights?.findIndex((each) => each > 0) ?? 0, gaps));
  const { isAccurate, ...moments } = first.isAccurate ? first : about(first.means);
  return moments;
}

export function mergeMoments(left: Moments, right: Moments): Moments {
  if (left.weight === 0 || right.weight === 0) return left.weight === 0 ? right : left;
  const weight = left.weight + right.weight;
  const share = right.weight / weight;
  const [means, spreads, gaps] = [left.means.slice(), left.spreads.slice(), left.gaps.slice()];
  for (let slot = 0; slot < means.length; slot++) {
    const distance = right.means[slot] - means[slot];
    means[slot] += distance * share;
    spreads[slot] = spreads[slot] + right.spreads[slot] + distance * distance * share * left.weight;
    gaps[slot] |= right.gaps[slot];
  }
  return { weight, squaredWeight: left.squaredWeight + right.squaredWeight, means, spreads, gaps };
}

/** Refuses a feature whose sums have overflowed. */
export function checkSpreads(spreads: Float64Array, field: Field): void {
  if (allFinite(spreads)) return;
  const overflowed = spreads.findIndex((spread) => !Number.isFinite(spread));
  const name =
    field.type === 'vector'
      ? `feature ${quote(slotAt(field, overflowed).name)}`
      : `column ${quote(field.name)}`;
  throw new InputError(`${name} has values too large to square. Scale it down.`);
}

/** The unbiased standard deviations. They are 0 for a single row. */
export function deviationsOf({ weight, squaredWeight, spreads }: Moments, field: Field): Float64Array {
  if (!Number.isFinite(squaredWeight))
    throw new InputError('the weights are too large to sum. Scale them down.');
  checkSpreads(spreads, field);
  const freedom = weight - squaredWeight / weight;
  const deviations = new Float64Array(spreads.length);
  for (let slot = 0; freedom > 0 && slot < spreads.length; slot++)
    deviations[slot] = Math.sqrt(spreads[slot] / freedom);
  return deviations;
}
