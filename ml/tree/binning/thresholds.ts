/*
 * Where a continuous feature may be split. With few distinct values, that is between each and the next. With more,
 * it is between those that come nearest to dividing the sample's weight into equal parts. Zeros are never listed:
 * their weight is what the other values leave over, so sparse features cost only what they store.
 */
import { firstAtLeast } from '../../columns/vector-cells.js';

/** One feature's values in the sample, rising, and without its zeros. Equal ones are in row order. */
export interface SampledValues {
  readonly values: Float64Array;
  readonly weights?: Float64Array;
}

export interface SampleSize {
  readonly rows: number;
  readonly weight: number;
}

interface Distinct {
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

/** The weight of zeros is a difference of sums. Up to this much for each row, it is taken for rounding. */
const ROUNDING_PER_ROW = 100 * Number.EPSILON;

/** Both lists have a spare place at the end. */
function distinctValues(rising: SampledValues): Distinct & { count: number; weight: number } {
  const { length } = rising.values;
  const values = new Float64Array(length + 1);
  const weights = new Float64Array(length + 1);
  let count = 0;
  for (let at = 0; at < length; at++) {
    const value = rising.values[at];
    if (count === 0 || values[count - 1] !== value) values[count++] = value;
    weights[count - 1] += rising.weights ? rising.weights[at] : 1;
  }
  let weight = 0;
  for (let i = 0; i < count; i++) weight += weights[i];
  return { values, weights, count, weight };
}

function withZeros(sampled: SampledValues, sample: SampleSize): Distinct {
  const { values, weights, count, weight } = distinctValues(sampled);
  const listed = sampled.values.length;
  const zeroWeight = sample.weight - weight;
  if (!(listed < sample.rows && zeroWeight > listed * ROUNDING_PER_ROW))
    return { values: values.subarray(0, count), weights };
  const place = firstAtLeast(values, 0, count, 0);
  values.copyWithin(place + 1, place, count)[place] = 0;
  weights.copyWithin(place + 1, place, count)[place] = zeroWeight;
  return { values: values.subarray(0, count + 1), weights };
}

/** At most `maxBins - 1` rising thresholds. */
export function thresholdsOf(sampled: SampledValues, sample: SampleSize, maxBins: number): number[] {
  const { values, weights } = withZeros(sampled, sample);
  const thresholds: number[] = [];
  const part = sample.weight / maxBins;
  let goal = part;
  let passed = weights[0];
  for (let i = 1; i < values.length && thresholds.length < maxBins - 1; i++) {
    const isNearest = Math.abs(passed - goal) < Math.abs(passed + weights[i] - goal);
    if (isNearest || values.length <= maxBins) {
      thresholds.push((values[i - 1] + values[i]) / 2);
      goal += part;
    }
    passed += weights[i];
  }
  return thresholds;
}
