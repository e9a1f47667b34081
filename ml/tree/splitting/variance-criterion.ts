/*
 * The sums of a regression tree. Splits often tie but for rounding, so the order of the arithmetic here decides
 * which tree grows. It is Spark's.
 */
import type { Criterion } from './criterion.js';
import { bestCutGain, SLACK } from './gain-bound.js';

const [WEIGHT, COUNT, SUM, SQUARES] = [0, 1, 2, 3];

export class VarianceCriterion implements Criterion {
  readonly numClasses = 0;
  readonly width = 4;
  readonly isExact = false;

  addRow(sums: Float64Array, at: number, label: number, weight: number, count: number): void {
    const drawn = count * weight;
    sums[at + WEIGHT] += drawn;
    sums[at + COUNT] += count;
    sums[at + SUM] += drawn * label;
    sums[at + SQUARES] += drawn * label * label;
  }

  rows(sums: Float64Array, at: number): number {
    return sums[at + COUNT];
  }

  weight(sums: Float64Array, at: number): number {
    return sums[at + WEIGHT];
  }

  impurity(sums: Float64Array, at: number, weight: number): number {
    return weight === 0 ? 0 : (sums[at + SQUARES] - (sums[at + SUM] * sums[at + SUM]) / weight) / weight;
  }

  gainBound(sums: Float64Array, at: number, bins: number): number {
    const { gain } = bestCutGain(sums, at, bins, this.width, SUM);
    // Slot 0 holds the total.
    return gain + (SLACK * sums[SQUARES]) / sums[WEIGHT];
  }

  prediction(sums: Float64Array, at: number): number {
    return sums[at + WEIGHT] === 0 ? 0 : sums[at + SUM] / sums[at + WEIGHT];
  }

  rank(sums: Float64Array, at: number): number {
    return this.prediction(sums, at);
  }

  stats(sums: Float64Array, at: number): number[] {
    return [sums[at + WEIGHT], sums[at + SUM], sums[at + SQUARES]];
  }

  clearRounding(sums: Float64Array, at: number): void {
    if (sums[at + COUNT] > 0 && sums[at + WEIGHT] > 0) return;
    sums[at + WEIGHT] = sums[at + SUM] = sums[at + SQUARES] = 0;
  }
}
