/* Where each feature's bins lie in a node's histogram. */
import type { HistogramLayout } from '../../kernels/histogram.js';
import { binCount, SplitKind, subsetCount, type Binning } from '../binning/binning.js';

/** A feature's bins, followed by its subsets where those have slots. */
function slotsFor(binning: Binning, feature: number): number {
  const bins = binCount(binning, feature);
  return binning.kinds[feature] === SplitKind.subsetsByRow ? bins + subsetCount(bins) : bins;
}

function layoutOf(binning: Binning, features: readonly number[]): HistogramLayout {
  const starts = new Int32Array(features.length + 1).fill(1);
  features.forEach((feature, i) => (starts[i + 1] = starts[i] + slotsFor(binning, feature)));
  return { features: new Int32Array(features), starts };
}

/** The features with more than one bin. */
export function splittable(binning: Binning): number[] {
  const features: number[] = [];
  for (let feature = 0; feature < binning.kinds.length; feature++)
    if (binCount(binning, feature) > 1) features.push(feature);
  return features;
}

/** Groups features into layouts of at most `maxSlots` slots, or of one feature. There is at least one layout. */
export function groupedLayouts(
  binning: Binning,
  features: readonly number[],
  maxSlots: number,
): HistogramLayout[] {
  const groups: number[][] = [[]];
  let slots = 1;
  for (const feature of features) {
    const needed = slotsFor(binning, feature);
    if (slots > 1 && slots + needed > maxSlots) {
      groups.push([]);
      slots = 1;
    }
    groups[groups.length - 1].push(feature);
    slots += needed;
  }
  return groups.map((group) => layoutOf(binning, group));
}
