/* Sums, means and standard deviations, from exact sums. So 1e17 may pass through a window, and leave it as it was. */
import { SlidingCount, type EventSeries } from './aggregator.js';
import { ExactSum } from './exact-sum.js';

/** While a window holds a value above this, whose square could overflow, all its values are scaled down. */
const HUGE = 1e130;
const SCALED_DOWN = 2 ** -600;
/** Where a variance's two terms differ by less than this share, their difference is worked out exactly. */
const NEARLY_EQUAL = 1e-2;

const difference = new ExactSum();

export class SlidingMoments extends SlidingCount {
  private readonly sum = new ExactSum();
  private readonly squares: ExactSum | undefined;
  private scale = 1;
  private huge = 0;
  private positiveInfinities = 0;
  private negativeInfinities = 0;

  constructor(private readonly kind: 'sum' | 'avg' | 'stddev') {
    super();
    this.squares = kind === 'stddev' ? new ExactSum() : undefined;
  }

  protected override clear(): void {
    this.sum.length = this.huge = this.positiveInfinities = this.negativeInfinities = 0;
    if (this.squares) this.squares.length = 0;
  }

  protected override change(value: number, sign: number): void {
    if (value === Infinity) this.positiveInfinities += sign;
    else if (value === -Infinity) this.negativeInfinities += sign;
    else {
      const isHuge = Math.abs(value) > HUGE;
      if (isHuge) this.huge += sign;
      // At the wrong scale it is left out, until `result` starts afresh.
      if (isHuge && this.scale === 1) return;
      const scaled = value * this.scale;
      this.sum.add(sign * scaled);
      this.squares?.addProduct(sign * scaled, scaled);
    }
  }

  protected override result({ values }: EventSeries): number {
    const { count, kind, positiveInfinities, negativeInfinities } = this;
    if (count < (kind === 'stddev' ? 2 : 1)) return NaN;
    if (positiveInfinities + negativeInfinities > 0) {
      if (kind === 'stddev' || (positiveInfinities > 0 && negativeInfinities > 0)) return NaN;
      return positiveInfinities > 0 ? Infinity : -Infinity;
    }
    if (this.huge > 0 === (this.scale === 1)) {
      this.scale = this.huge > 0 ? SCALED_DOWN : 1;
      this.clear();
      for (let at = this.first; at < this.end; at++)
        if (!Number.isNaN(values[at])) this.change(values[at], 1);
    }
    if (this.squares) return Math.sqrt(this.spread(this.squares) / (count * (count - 1))) / this.scale;
    return this.sum.value / (kind === 'avg' ? count : 1) / this.scale;
  }

  /** n Σx² − (Σx)² */
  private spread(squares: ExactSum): number {
    const { count, sum } = this;
    const [total, whole] = [sum.value, count * squares.value];
    if (whole - total * total > NEARLY_EQUAL * whole) return whole - total * total;
    difference.length = 0;
    for (let i = 0; i < squares.length; i++) difference.addProduct(count, squares.parts[i]);
    for (let i = 0; i < sum.length; i++)
      for (let j = 0; j < sum.length; j++) difference.addProduct(-sum.parts[i], sum.parts[j]);
    return Math.max(0, difference.value);
  }
}
