/*
 * The sums of a classification tree. Without weights they are a count for each class.
 * With weights, each class has two: its weight and its count.
 *
 * Splits often tie but for rounding, so the order of the arithmetic here decides which tree grows. It is Spark's.
 */
import type { Criterion } from './criterion.js';
import { SLACK } from './gain-bound.js';

export class ClassCriterion implements Criterion {
  readonly width: number;
  readonly isExact: boolean;
  /** From one class's weight to the next. */
  private readonly stride: number;
  private readonly left: Float64Array;

  constructor(
    private readonly measure: 'gini' | 'entropy',
    readonly numClasses: number,
    isWeighted: boolean,
  ) {
    this.isExact = !isWeighted;
    this.stride = isWeighted ? 2 : 1;
    this.width = numClasses * this.stride;
    this.left = new Float64Array(this.width);
  }

  addRow(sums: Float64Array, at: number, label: number, weight: number, count: number): void {
    const lane = at + label * this.stride;
    sums[lane] += count * weight;
    if (!this.isExact) sums[lane + 1] += count;
  }

  rows(sums: Float64Array, at: number): number {
    return this.weight(sums, at + this.stride - 1);
  }

  weight(sums: Float64Array, at: number): number {
    let total = 0;
    for (let i = 0; i < this.width; i += this.stride) total += sums[at + i];
    return total;
  }

  impurity(sums: Float64Array, at: number, weight: number): number {
    if (weight === 0) return 0;
    const isGini = this.measure === 'gini';
    let impurity = isGini ? 1 : 0;
    for (let i = 0; i < this.width; i += this.stride) {
      const share = sums[at + i] / weight;
      if (share > 0) impurity -= share * (isGini ? share : Math.log(share) / Math.LN2);
    }
    return impurity;
  }

  /**
   * Gini's impurity is the variance of the classes' indicators, so this is `bestCutGain` of gain-bound.ts for them
   * all at once.
   */
  gainBound(sums: Float64Array, start: number, bins: number): number {
    if (this.measure !== 'gini') return Infinity;
    const { left, width, stride } = this;
    // Slot 0 holds the total.
    const weight = this.weight(sums, 0);
    let unsplit = 0;
    for (let i = 0; i < width; i += stride) {
      left[i] = 0;
      unsplit += (sums[i] * sums[i]) / weight;
    }
    let best = unsplit;
    for (let at = start, leftWeight = 0; at < start + (bins - 1) * width; at += width) {
      let leftSquares = 0;
      let rightSquares = 0;
      for (let i = 0; i < width; i += stride) {
        const own = (left[i] += sums[at + i]);
        leftWeight += sums[at + i];
        leftSquares += own * own;
        rightSquares += (sums[i] - own) * (sums[i] - own);
      }
      const score = leftSquares / leftWeight + rightSquares / (weight - leftWeight);
      if (score > best) best = score;
    }
    return (best - unsplit) / weight + SLACK;
  }

  prediction(sums: Float64Array, at: number): number {
    let best = 0;
    for (let i = 0; i < this.width; i += this.stride) if (sums[at + i] > sums[at + best]) best = i;
    return best / this.stride;
  }

  /** Of two classes, Spark ranks by the weight of the second, and not by its share. */
  rank(sums: Float64Array, at: number): number {
    return this.numClasses === 2 ? sums[at + this.stride] : this.impurity(sums, at, this.weight(sums, at));
  }

  stats(sums: Float64Array, at: number): number[] {
    return Array.from({ length: this.numClasses }, (_, label) => sums[at + label * this.stride]);
  }

  clearRounding(sums: Float64Array, at: number): void {
    if (this.isExact) return;
    for (let i = at; i < at + this.width; i += 2) if (sums[i + 1] === 0 || sums[i] < 0) sums[i] = 0;
  }
}
