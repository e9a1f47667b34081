/* All that governs how trees grow. Each worker derives it from the params and the bins, so it is never sent. */
import type { HistogramLayout } from '../../kernels/histogram.js';
import type { RowTotals, TreePlan } from '../binning/passes.js';
import { sampleFraction } from '../binning/sample.js';
import type { TreeParams } from '../model/params.js';
import type { Criterion } from '../splitting/criterion.js';
import type { HistogramRules } from '../splitting/histograms.js';
import { groupedLayouts, splittable } from '../splitting/layouts.js';
import type { SplitLimits } from '../splitting/split-search.js';
import { drawFeatures } from './feature-subsets.js';

export interface GrowthRules extends HistogramRules {
  readonly limits: SplitLimits;
  readonly maxDepth: number;
  /** The slots that one pass's histograms may have in all. */
  readonly maxSlots: number;
  /** Whether a node's histogram may be found as its parent's, less its sibling's. */
  readonly subtracts: boolean;
  /** The features that a node may split on, in groups whose histograms each fit `maxSlots`. */
  readonly layoutsFor: (tree: number, node: number) => readonly HistogramLayout[];
}

/** What differs between forests and boosting, and between classes and amounts. */
export interface LearnerRules {
  /** Throws if the params do not suit the data, such as its number of classes. */
  criterion(totals: RowTotals): Criterion;
  featuresPerNode(numFeatures: number): number;
  /** The most that one partition's histograms may take in one pass. */
  readonly histogramBytes?: number;
}

const HISTOGRAM_BYTES = 16 * 2 ** 20;

/** Works out each key's value once. All of a thread's partitions get the same input, so that serves a whole pass. */
export function memoised<Key extends object, Value>(valueOf: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? valueOf(key);
    known.set(key, value);
    return value;
  };
}

/** Whether sums may round otherwise than Spark's. They may on data so large that Spark's own bins come from a sample. */
export function mayRound({ maxBins }: TreeParams, { rows }: RowTotals): boolean {
  return sampleFraction(rows, maxBins) < 1;
}

export function growthRules(
  params: TreeParams,
  learner: LearnerRules,
  { binning, totals }: TreePlan,
): GrowthRules {
  const { maxDepth, seed } = params;
  const criterion = learner.criterion(totals);
  const maxSlots =
    (learner.histogramBytes ?? HISTOGRAM_BYTES) / (criterion.width * Float64Array.BYTES_PER_ELEMENT);
  const size = binning.kinds.length;
  const wanted = learner.featuresPerNode(size);
  const candidates = splittable(binning);
  const common = wanted < size ? undefined : groupedLayouts(binning, candidates, maxSlots);
  return {
    binning,
    criterion,
    limits: {
      minRows: params.minInstancesPerNode,
      minWeight: params.minWeightFractionPerNode * totals.weight,
      minGain: params.minInfoGain,
    },
    maxDepth,
    maxSlots,
    subtracts: common?.length === 1 && (criterion.isExact || mayRound(params, totals)),
    layoutsFor: (tree, node) =>
      common ?? groupedLayouts(binning, drawFeatures(candidates, wanted, size, [seed, tree, node]), maxSlots),
  };
}
