/* The plan of every feature's bins, and so of every split that a tree may make. */
import { firstAtLeast } from '../../columns/vector-cells.js';
import type { Cuts } from '../../kernels/bins.js';
import type { CategoryCounts } from './categories.js';
import { sampledValuesOf, sampleSize, type BinSample } from './sample.js';
import { thresholdsOf } from './thresholds.js';

/** How a feature is split. */
export const SplitKind = {
  /** At one of its cuts. */
  continuous: 0,
  /** At a place in the ranking of its categories, which each node makes for itself. */
  ranked: 1,
  /** Into any two sets of categories. A set's sums come from its categories' sums. */
  subsets: 2,
  /**
   * The same, but each set has a slot of its own, to which rows are added one by one. That is slower, and rounds
   * weights as Spark does. It is for data so small that Spark's tree does not depend on a sample.
   */
  subsetsByRow: 3,
} as const;

/** A categorical feature is cut between its indices, so that each category is the bin of the same number. */
export interface Binning extends Cuts {
  readonly kinds: Uint8Array;
  readonly mostBins: number;
}

export interface BinningOptions {
  readonly size: number;
  readonly categories: CategoryCounts;
  readonly maxBins: number;
  /** Of the whole data. */
  readonly rows: number;
  readonly triesSubsets: boolean;
}

export function binCount({ cutOffsets }: Cuts, feature: number): number {
  return cutOffsets[feature + 1] - cutOffsets[feature] + 1;
}

export function binOf({ cuts, cutOffsets }: Cuts, feature: number, value: number): number {
  const first = cutOffsets[feature];
  return firstAtLeast(cuts, first, cutOffsets[feature + 1], value) - first;
}

/** The ways to split categories into two sets. In way `n`, from 1 up, those whose bit is set in `n` go left. */
export function subsetCount(categories: number): number {
  return 2 ** (categories - 1) - 1;
}

export function planBins(sample: BinSample, options: BinningOptions): Binning {
  const { size, categories, rows, triesSubsets } = options;
  const maxBins = Math.min(options.maxBins, rows);
  const sampled = sampleSize(sample);
  const subsetKind = sample.weights && sampled.rows === rows ? SplitKind.subsetsByRow : SplitKind.subsets;

  const cuts: number[] = [];
  const cutOffsets = new Int32Array(size + 1);
  const kinds = new Uint8Array(size);
  let mostBins = 1;
  for (let feature = 0; feature < size; feature++) {
    const count = categories.get(feature);
    if (count === undefined) {
      const values = sampledValuesOf(sample, feature);
      if (values) for (const threshold of thresholdsOf(values, sampled, maxBins)) cuts.push(threshold);
    } else {
      for (let category = 1; category < count; category++) cuts.push(category - 0.5);
      kinds[feature] = triesSubsets && 2 * subsetCount(count) <= maxBins ? subsetKind : SplitKind.ranked;
    }
    cutOffsets[feature + 1] = cuts.length;
    mostBins = Math.max(mostBins, cuts.length - cutOffsets[feature] + 1);
  }
  return { cuts: Float64Array.from(cuts), cutOffsets, kinds, mostBins };
}
