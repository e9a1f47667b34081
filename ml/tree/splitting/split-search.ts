/*
 * Finds a node's best split from its histogram. Of equal gains the first wins, and gains that would be equal often
 * differ by rounding. So the candidates come in Spark's order, and each side's sums are reached by Spark's route.
 */
import type { HistogramLayout } from '../../kernels/histogram.js';
import { binCount, SplitKind, subsetCount, type Binning } from '../binning/binning.js';
import type { Criterion } from './criterion.js';

/** Either the bins up to `lastLeftBin` go left, or the categories for which `goesLeft` holds 1. */
export interface SplitRule {
  readonly feature: number;
  readonly lastLeftBin: number;
  /** Empty for a continuous feature. */
  readonly goesLeft: readonly number[];
}

export interface SplitLimits {
  /** For each side of a split. */
  readonly minRows: number;
  readonly minWeight: number;
  readonly minGain: number;
}

export interface Split extends SplitRule {
  readonly gain: number;
  readonly leftSums: Float64Array;
  readonly rightSums: Float64Array;
}

/** What is known of a node. The root has no sums until its first search. */
export interface SearchResult {
  readonly sums?: Float64Array;
  readonly split?: Split;
}

export class SplitSearch {
  private readonly left: Float64Array;
  private readonly right: Float64Array;
  private readonly total: Float64Array;
  private histogram: Float64Array = new Float64Array(0);
  private sums?: Float64Array;
  private impurity = 0;
  private best?: Split;

  constructor(
    private readonly binning: Binning,
    private readonly criterion: Criterion,
    private readonly limits: SplitLimits,
  ) {
    this.left = new Float64Array(criterion.width);
    this.right = new Float64Array(criterion.width);
    this.total = new Float64Array(criterion.width);
  }

  /** Adds the layout's features to what was found among earlier ones. */
  search(before: SearchResult, histogram: Float64Array, { features, starts }: HistogramLayout): SearchResult {
    this.histogram = histogram;
    this.best = before.split;
    this.setSums(before.sums);
    for (let i = 0; i < features.length; i++) {
      const kind = this.binning.kinds[features[i]];
      if (kind === SplitKind.continuous) {
        if (this.mayWin(features[i], starts[i])) this.tryCuts(features[i], starts[i]);
      } else if (kind === SplitKind.ranked)
        this.tryCuts(features[i], starts[i], this.ranking(features[i], starts[i]));
      else this.trySubsets(features[i], starts[i]);
    }
    return { sums: this.sums ?? histogram.slice(0, this.criterion.width), split: this.best };
  }

  private setSums(sums?: Float64Array): void {
    this.sums = sums;
    if (sums) this.impurity = this.criterion.impurity(sums, 0, this.criterion.weight(sums, 0));
  }

  private mayWin(feature: number, start: number): boolean {
    const { best, binning, criterion, histogram } = this;
    return !(
      best && criterion.gainBound(histogram, start * criterion.width, binCount(binning, feature)) < best.gain
    );
  }

  /** Categories with no weight come last. */
  private ranking(feature: number, start: number): number[] {
    const { criterion, histogram } = this;
    const ranks = Array.from({ length: binCount(this.binning, feature) }, (_, category) => {
      const at = (start + category) * criterion.width;
      return criterion.weight(histogram, at) === 0 ? Number.MAX_VALUE : criterion.rank(histogram, at);
    });
    return [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b]);
  }

  /** Moves the bins to the left side one by one, in their own order or in that of `ranking`. */
  private tryCuts(feature: number, start: number, ranking?: readonly number[]): void {
    const { left, total, criterion, histogram } = this;
    const bins = binCount(this.binning, feature);
    for (let lane = 0; lane < left.length; lane++) left[lane] = total[lane] = 0;
    for (let place = 0; place < bins; place++) this.add(total, start + (ranking ? ranking[place] : place));
    for (let place = 0; place < bins - 1; place++) {
      const slot = start + (ranking ? ranking[place] : place);
      // An empty bin only repeats the candidate before it.
      if (place > 0 && criterion.rows(histogram, slot * criterion.width) === 0) continue;
      this.add(left, slot);
      this.takeRestOf(total);
      const gain = this.winningGain();
      if (gain === 0) continue;
      const goesLeft = new Array<number>(ranking ? bins : 0).fill(0);
      for (let i = 0; ranking && i <= place; i++) goesLeft[ranking[i]] = 1;
      this.keep(gain, feature, place, goesLeft);
    }
  }

  private trySubsets(feature: number, start: number): void {
    const { left, right } = this;
    const bins = binCount(this.binning, feature);
    for (let subset = 1; subset <= subsetCount(bins); subset++) {
      left.fill(0);
      if (this.binning.kinds[feature] === SplitKind.subsetsByRow) {
        this.add(left, start + bins + subset - 1);
        this.takeRestOf(this.histogram);
      } else {
        right.fill(0);
        for (let bin = 0; bin < bins; bin++) this.add((subset >> bin) & 1 ? left : right, start + bin);
      }
      const gain = this.winningGain();
      if (gain === 0) continue;
      this.keep(
        gain,
        feature,
        0,
        Array.from({ length: bins }, (_, bin) => (subset >> bin) & 1),
      );
    }
  }

  private add(sums: Float64Array, slot: number): void {
    const { histogram } = this;
    const width = sums.length;
    for (let lane = 0; lane < width; lane++) sums[lane] += histogram[slot * width + lane];
  }

  /** Gives the right side what the left leaves of `total`. */
  private takeRestOf(total: Float64Array): void {
    const { left, right } = this;
    for (let lane = 0; lane < left.length; lane++) right[lane] = total[lane] - left[lane];
  }

  /** The gain of the present sides, if they are within the limits and beat the best so far. Otherwise 0. */
  private winningGain(): number {
    const { left, right, criterion, limits } = this;
    // Spark takes the root's sums from its first candidate.
    if (!this.sums) this.setSums(left.map((sum, lane) => sum + right[lane]));
    const leftWeight = criterion.weight(left, 0);
    const rightWeight = criterion.weight(right, 0);
    if (leftWeight < limits.minWeight || rightWeight < limits.minWeight) return 0;
    const weight = leftWeight + rightWeight;
    const gain =
      criterion.gain?.(left, right) ??
      this.impurity -
        (leftWeight / weight) * criterion.impurity(left, 0, leftWeight) -
        (rightWeight / weight) * criterion.impurity(right, 0, rightWeight);
    if (!(gain > (this.best?.gain ?? 0) && gain >= limits.minGain)) return 0;
    return criterion.rows(left, 0) < limits.minRows || criterion.rows(right, 0) < limits.minRows ? 0 : gain;
  }

  private keep(gain: number, feature: number, lastLeftBin: number, goesLeft: number[]): void {
    this.best = {
      gain,
      feature,
      lastLeftBin,
      goesLeft,
      leftSums: this.left.slice(),
      rightSums: this.right.slice(),
    };
  }
}
