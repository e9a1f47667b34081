/* All that governs how trees grow. It follows from the params and the plan, so it never has to be sent. */
import type { Layout } from '../../kernels/histogram.js';
import type { Census, Plan } from '../binning/passes.js';
import { sampleFraction } from '../binning/sample.js';
import type { TreeParams } from '../model/params.js';
import type { Criterion } from '../splitting/criterion.js';
import type { HistogramRules } from '../splitting/histograms.js';
import { bandsOf, splittable } from '../splitting/layouts.js';
import type { Limits } from '../splitting/split-search.js';
import { drawFeatures } from './feature-subsets.js';

export interface GrowthRules extends HistogramRules {
  readonly limits: Limits;
  readonly maxDepth: number;
  /** The slots that one pass's histograms may have in all. */
  readonly room: number;
  /** Whether a node's histogram may be found as its parent's, less its sibling's. */
  readonly subtracts: boolean;
  /** The features that a node may split on, in bands. */
  readonly bandsFor: (tree: number, node: number) => readonly Layout[];
}

export interface Species {
  /** May refuse the data. */
  criterion(census: Census): Criterion;
  featuresPerNode(numFeatures: number): number;
  /** The most that one partition's histograms may take in one pass. */
  readonly histogramBytes?: number;
}

const HISTOGRAM_BYTES = 16 * 2 ** 20;

/** Works out each key's value once. All of a thread's partitions get the same input, so that serves a whole pass. */
export function oncePer<Key extends object, Value>(valueOf: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? valueOf(key);
    known.set(key, value);
    return value;
  };
}

/** Whether sums may round otherwise than Spark's do. That matters until Spark's own trees depend on a sample. */
export function mayRound({ maxBins }: TreeParams, { rows }: Census): boolean {
  return sampleFraction(rows, maxBins) < 1;
}

export function growthRules(params: TreeParams, species: Species, { binning, census }: Plan): GrowthRules {
  const { maxDepth, seed } = params;
  const criterion = species.criterion(census);
  const room =
    (species.histogramBytes ?? HISTOGRAM_BYTES) / (criterion.width * Float64Array.BYTES_PER_ELEMENT);
  const size = binning.kinds.length;
  const wanted = species.featuresPerNode(size);
  const candidates = splittable(binning);
  const common = wanted < size ? undefined : bandsOf(binning, candidates, room);
  return {
    binning,
    criterion,
    limits: {
      minRows: params.minInstancesPerNode,
      minWeight: params.minWeightFractionPerNode * census.weight,
      minGain: params.minInfoGain,
    },
    maxDepth,
    room,
    subtracts: common?.length === 1 && (criterion.isExact || mayRound(params, census)),
    bandsFor: (tree, node) =>
      common ?? bandsOf(binning, drawFeatures(candidates, wanted, size, [seed, tree, node]), room),
  };
}
