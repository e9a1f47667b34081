/*
 * The optimiser sees each feature scaled to a deviation of 1 and, if there is an intercept, centred. The data is never
 * rewritten for that: its points are translated into coefficients for the raw features, and gradients back.
 *
 * A point holds the coefficients of each output in turn, then the intercepts, if any. Constant features have no place
 * in it, as their coefficients stay 0; among hashed features they are the great majority.
 */
import { InputError } from '../../core/errors.js';
import type { Field } from '../columns/schema.js';
import type { Linear, LossSums, PivotedLinear } from '../kernels/linear-loss.js';
import type { Evaluation } from '../optim/minimiser.js';
import { deviationsOf, type Moments } from './moments.js';
import type { LinearParams } from './params.js';

/** Every partition's gradient is this long, and the optimiser keeps some thirty vectors of up to this length. */
const MOST_COEFFICIENTS = 2 ** 25;

/** In deviations. Centring through the intercept costs a mean this large five of a double's 53 bits. */
const LARGE_MEAN = 32;

export interface Standardised {
  readonly size: number;
  readonly outputs: number;
  readonly fitIntercept: boolean;
  readonly weight: number;
  /** The features that vary. The next two arrays have a number for each of these. */
  readonly slots: Int32Array;
  readonly deviations: Float64Array;
  /** What centring takes from the feature, or 0 if its pivot has done so. */
  readonly shifts: Float64Array;
  /**
   * The large means of features that every row stores. The kernels centre these value by value, which keeps their
   * digits. Any other feature is centred through the intercept, which costs nothing and keeps sparse rows sparse.
   */
  readonly pivots?: Float64Array;
}

export function checkModelSize(size: number, outputs: number): void {
  if (size * outputs <= MOST_COEFFICIENTS) return;
  throw new InputError(
    `the model would have ${outputs} × ${size} coefficients, and the most is ${MOST_COEFFICIENTS}. Use fewer features or classes.`,
  );
}

export function standardise(
  moments: Moments,
  field: Field,
  outputs: number,
  fitIntercept: boolean,
): Standardised {
  const { weight, means, gaps } = moments;
  const deviations = deviationsOf(moments, field);
  const varying: number[] = [];
  const pivots = new Float64Array(means.length);
  let hasPivots = false;
  for (let slot = 0; slot < means.length; slot++) {
    if (deviations[slot] === 0) continue;
    varying.push(slot);
    if (!fitIntercept || gaps[slot] || Math.abs(means[slot]) < LARGE_MEAN * deviations[slot]) continue;
    pivots[slot] = means[slot];
    hasPivots = true;
  }
  return {
    size: means.length,
    outputs,
    fitIntercept,
    weight,
    slots: new Int32Array(varying),
    deviations: new Float64Array(varying.map((slot) => deviations[slot])),
    shifts: new Float64Array(varying.map((slot) => (fitIntercept ? means[slot] - pivots[slot] : 0))),
    pivots: hasPivots ? pivots : undefined,
  };
}

/** The point with these intercepts, or with none, and every coefficient 0. */
export function zeroPoint(
  { slots, outputs, fitIntercept }: Standardised,
  intercepts: readonly number[] = [],
): Float64Array {
  const point = new Float64Array((slots.length + Number(fitIntercept)) * outputs);
  if (fitIntercept) point.set(intercepts, slots.length * outputs);
  return point;
}

/** The model at a point, in the form that the kernels take. */
export function pivotedModel(space: Standardised, point: Float64Array): PivotedLinear {
  const { size, outputs, slots, deviations, shifts, pivots } = space;
  const coefficients = new Float64Array(outputs * size);
  const intercepts = new Float64Array(outputs);
  intercepts.set(point.subarray(outputs * slots.length));
  for (let output = 0, at = 0; output < outputs; output++) {
    for (let i = 0; i < slots.length; i++, at++) {
      const coefficient = point[at] / deviations[i];
      coefficients[output * size + slots[i]] = coefficient;
      intercepts[output] -= coefficient * shifts[i];
    }
  }
  return { coefficients, intercepts, pivots };
}

/** The model at a point, for the features as they are. */
export function rawModel(space: Standardised, point: Float64Array): Linear {
  const { coefficients, intercepts, pivots } = pivotedModel(space, point);
  for (let output = 0; output < space.outputs; output++)
    pivots?.forEach(
      (pivot, slot) => (intercepts[output] -= coefficients[output * space.size + slot] * pivot),
    );
  return { coefficients, intercepts };
}

/** Each coordinate's L1 penalty, if there is one. Intercepts are never penalised. */
export function l1Penalties(space: Standardised, params: LinearParams): Float64Array | undefined {
  const l1 = params.regParam * (params.elasticNetParam ?? 0);
  if (l1 === 0) return undefined;
  const perFeature = space.deviations.map((deviation) => (params.standardization ? l1 : l1 / deviation));
  const penalties = zeroPoint(space);
  for (let output = 0; output < space.outputs; output++)
    penalties.set(perFeature, output * perFeature.length);
  return penalties;
}

/** The mean loss plus the L2 penalty, from the sums that the kernels gave for `pivotedModel(space, point)`. */
export function smoothObjective(
  space: Standardised,
  params: LinearParams,
  point: Float64Array,
  sums: LossSums,
): Evaluation {
  const { size, outputs, weight, slots, deviations, shifts } = space;
  const l2 = params.regParam * (1 - (params.elasticNetParam ?? 0));
  const gradient = zeroPoint(
    space,
    Array.from(sums.intercepts, (sum) => sum / weight),
  );
  let penalty = 0;
  for (let output = 0, at = 0; output < outputs; output++) {
    for (let i = 0; i < slots.length; i++, at++) {
      const centredSum = sums.coefficients[output * size + slots[i]] - shifts[i] * sums.intercepts[output];
      const pull = params.standardization ? l2 * point[at] : (l2 * point[at]) / deviations[i] / deviations[i];
      gradient[at] = centredSum / deviations[i] / weight + pull;
      penalty += (pull * point[at]) / 2;
    }
  }
  return { value: sums.loss / weight + penalty, gradient };
}
