import type { SlotShape } from '../../kernels/histogram.js';

/**
 * An impurity: the sums that a histogram keeps for it, and what follows from them.
 * A method with `at` reads the `width` sums that begin there.
 */
export interface Criterion extends SlotShape {
  /** Whether the sums are whole numbers, and so the same in any order. */
  readonly isExact: boolean;
  /** Adds a row that was drawn `count` times, as the histogram kernel does. */
  addRow(sums: Float64Array, at: number, label: number, weight: number, count: number): void;
  rows(sums: Float64Array, at: number): number;
  weight(sums: Float64Array, at: number): number;
  /** `weight` is that of the same sums. */
  impurity(sums: Float64Array, at: number, weight: number): number;
  /** The gain of a split, where it does not follow from impurities. */
  gain?(left: Float64Array, right: Float64Array): number;
  /** No cut of the `bins` slots that begin at `at` has a larger gain. It is NaN or infinite if that cannot be told. */
  gainBound(sums: Float64Array, at: number, bins: number): number;
  prediction(sums: Float64Array, at: number): number;
  /** Where a category with these sums, of some weight, stands among the others. */
  rank(sums: Float64Array, at: number): number;
  /** What the fitted tree keeps for a node. */
  stats(sums: Float64Array, at: number): number[];
  /** Clears what rounding has left in sums that were found by subtraction. */
  clearRounding(sums: Float64Array, at: number): void;
}
