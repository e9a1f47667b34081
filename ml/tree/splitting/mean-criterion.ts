/*
 * The least that a regression tree's splits can be chosen from, where rows have no weights: a count and a sum. That
 * halves the work of a histogram. It rounds otherwise than Spark does, and leaves impurities to be found afterwards.
 */
import type { Criterion } from './criterion.js';
import { bestCutGain, SLACK } from './gain-bound.js';

const [COUNT, SUM] = [0, 1];

/** Means that agree to this share differ by rounding alone. */
const ROUNDING = 2 ** -30;

export class MeanCriterion implements Criterion {
  readonly numClasses = 0;
  readonly width = 2;
  readonly isExact = false;

  addRow(sums: Float64Array, at: number, label: number, _weight: number, count: number): void {
    sums[at + COUNT] += count;
    sums[at + SUM] += count * label;
  }

  rows(sums: Float64Array, at: number): number {
    return sums[at + COUNT];
  }

  weight(sums: Float64Array, at: number): number {
    return sums[at + COUNT];
  }

  /** It is not known, so no node is taken for pure. A pure one has no split with a gain. */
  impurity(): number {
    return NaN;
  }

  gain(left: Float64Array, right: Float64Array): number {
    const [leftMean, rightMean] = [left[SUM] / left[COUNT], right[SUM] / right[COUNT]];
    const gap = leftMean - rightMean;
    if (Math.abs(gap) <= ROUNDING * Math.abs(leftMean)) return 0;
    const count = left[COUNT] + right[COUNT];
    return (left[COUNT] / count) * (right[COUNT] / count) * gap * gap;
  }

  gainBound(sums: Float64Array, at: number, bins: number): number {
    const { gain, scale } = bestCutGain(sums, at, bins, this.width, SUM);
    return gain + SLACK * scale;
  }

  prediction(sums: Float64Array, at: number): number {
    return sums[at + COUNT] === 0 ? 0 : sums[at + SUM] / sums[at + COUNT];
  }

  rank(sums: Float64Array, at: number): number {
    return this.prediction(sums, at);
  }

  stats(sums: Float64Array, at: number): number[] {
    return [sums[at + COUNT], sums[at + SUM]];
  }

  clearRounding(sums: Float64Array, at: number): void {
    if (sums[at + COUNT] === 0) sums[at + SUM] = 0;
  }
}

/** A node's sums as `VarianceCriterion` has them, given the sum of its labels' squares. */
export function varianceSums(sums: Float64Array, squares: number): Float64Array {
  return Float64Array.of(sums[COUNT], sums[COUNT], sums[SUM], squares);
}
