/* The rows from which bins are chosen. Each partition sorts its own, so that little is left for the main thread. */
import type { Examples } from '../../columns/examples.js';
import { eachNonZero } from '../../columns/vector-cells.js';
import { randomStream, uniformAt } from '../../random.js';
import { takeExamples } from './hold-out.js';
import type { SampledValues, SampleSize } from './thresholds.js';

/** Feature `f` has the values from `offsets[f]` up to `offsets[f + 1]`. */
export interface BinSample extends SampledValues {
  readonly offsets: Int32Array;
  /** One for each partition. */
  readonly sizes: readonly SampleSize[];
}

/** Keeps this stream apart from that of a split with the same seed. */
const SAMPLE_STREAM = 0x62696e73;

/** As in Spark, all rows count up to 10,000, or up to the square of `maxBins` if that is more. */
export function sampleFraction(rows: number, maxBins: number): number {
  return Math.min(1, Math.max(10_000, maxBins ** 2) / rows);
}

/** A feature that is zero throughout has none. */
export function sampledValuesOf(
  { offsets, values, weights }: BinSample,
  feature: number,
): SampledValues | undefined {
  const start = offsets[feature];
  const end = offsets[feature + 1];
  if (start === end) return undefined;
  return { values: values.subarray(start, end), weights: weights?.subarray(start, end) };
}

function byFeature({ features, weights: rowWeights }: Examples): BinSample {
  const { length: rows, size } = features;
  const offsets = new Int32Array(size + 1);
  eachNonZero(features, (_row, feature) => offsets[feature + 1]++);
  for (let feature = 0; feature < size; feature++) offsets[feature + 1] += offsets[feature];

  const values = new Float64Array(offsets[size]);
  const weights = rowWeights && new Float64Array(offsets[size]);
  const ends = offsets.slice();
  eachNonZero(features, (row, feature, value) => {
    if (weights) weights[ends[feature]] = rowWeights[row];
    values[ends[feature]++] = value;
  });
  const weight = rowWeights?.reduce((sum, own) => sum + own, 0) ?? rows;
  return { offsets, values, weights, sizes: [{ rows, weight }] };
}

function sortInPlace({ values, weights }: SampledValues): void {
  if (weights) {
    const order = Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
    weights.set(order.map((at) => weights[at]));
  }
  values.sort();
}

function drawnRows(count: number, fraction: number, stream: number): number[] {
  const rows: number[] = [];
  for (let row = 0; row < count; row++) if (uniformAt(stream, row) < fraction) rows.push(row);
  return rows;
}

export function binSampleOf(
  examples: Examples,
  fraction: number,
  seed: number,
  partition: number,
): BinSample {
  const rows = drawnRows(examples.labels.length, fraction, randomStream(seed, SAMPLE_STREAM, partition));
  const sample = byFeature(takeExamples(examples, rows));
  for (let feature = 0; feature < examples.features.size; feature++) {
    const own = sampledValuesOf(sample, feature);
    if (own) sortInPlace(own);
  }
  return sample;
}

export function mergeSamples(left: BinSample, right: BinSample): BinSample {
  const offsets = new Int32Array(left.offsets.length);
  const values = new Float64Array(left.values.length + right.values.length);
  const weights = left.weights && new Float64Array(values.length);
  for (let edge = 1, i = 0, j = 0; edge < offsets.length; edge++) {
    const leftEnd = left.offsets[edge];
    const rightEnd = right.offsets[edge];
    offsets[edge] = leftEnd + rightEnd;
    while (i < leftEnd || j < rightEnd) {
      const isLeft = j === rightEnd || (i < leftEnd && left.values[i] <= right.values[j]);
      if (weights) weights[i + j] = (isLeft ? left.weights[i] : right.weights?.[j]) ?? 0;
      values[i + j] = isLeft ? left.values[i++] : right.values[j++];
    }
  }
  return { offsets, values, weights, sizes: [...left.sizes, ...right.sizes] };
}

export function sampleSize({ sizes }: BinSample): SampleSize {
  return sizes.reduce((sum, { rows, weight }) => ({ rows: sum.rows + rows, weight: sum.weight + weight }));
}
