/*
 * The least, greatest, first or last value of a range. While a range only moves on and its best event stays in it, only
 * the new events are looked at. Otherwise a tree answers: each node is the best of sixteen below it, and is worked out
 * when first asked for. Of events at one instant, the first is the one with the least value, and the last the greatest.
 */
import type { Aggregator, EventSeries } from './aggregator.js';

const BITS = 4;
const FAN_OUT = 1 << BITS;
const NONE = -1;
const UNKNOWN = -2;

export class Extreme implements Aggregator {
  private readonly sign: number;
  private readonly isByTime: boolean;
  /** From the lowest. */
  private levels: Int32Array[] = [];
  /** By level, the node from which on none is known. */
  private known: number[] = [];
  private first = 0;
  private end = 0;
  private best = NONE;

  constructor(kind: 'min' | 'max' | 'first' | 'last') {
    this.sign = kind === 'max' || kind === 'last' ? 1 : -1;
    this.isByTime = kind === 'first' || kind === 'last';
  }

  over(series: EventSeries, first: number, end: number): number {
    const movesOn = first >= this.first && first <= this.end && end >= this.end;
    this.best =
      movesOn && (this.best === NONE || this.best >= first)
        ? this.bestIn(series, this.end, end, this.best)
        : this.bestIn(series, first, end, NONE);
    this.first = first;
    this.end = end;
    // 0 and -0 are equal, so either might have been met first.
    return this.best === NONE ? NaN : series.values[this.best] + 0;
  }

  inserted(_series: EventSeries, at: number): void {
    for (let level = 0; level < this.levels.length; level++) {
      const nodes = this.levels[level];
      const last = Math.min(nodes.length, this.known[level]);
      const first = at >> (BITS * (level + 1));
      nodes.fill(UNKNOWN, first, last);
      this.known[level] = Math.min(last, first);
    }
    if (at < this.end) this.forgetRange();
  }

  reset(): void {
    if (this.levels.length > 0) [this.levels, this.known] = [[], []];
    this.forgetRange();
  }

  private forgetRange(): void {
    this.first = this.end = 0;
    this.best = NONE;
  }

  private better({ times, values, compare }: EventSeries, best: number, other: number): number {
    if (other === NONE || values[other] !== values[other]) return best;
    if (best === NONE) return other;
    let lead = this.isByTime ? times[other] - times[best] : 0;
    if (lead === 0) lead = compare ? compare(values[other], values[best]) : values[other] - values[best];
    // On a tie the later one stays longer in a range that moves on.
    return this.sign * lead > 0 || (lead === 0 && other > best) ? other : best;
  }

  private bestIn(series: EventSeries, first: number, end: number, start: number): number {
    let best = start;
    for (let [level, from, to] = [0, first, end]; from < to; level++, from >>= BITS, to >>= BITS) {
      const isShort = to - from <= 2 * FAN_OUT;
      while (from < to && (isShort || from % FAN_OUT > 0))
        best = this.better(series, best, this.node(series, level, from++));
      while (from < to && to % FAN_OUT > 0) best = this.better(series, best, this.node(series, level, --to));
    }
    return best;
  }

  /** The best event under a node. Level 0 is the events themselves. */
  private node(series: EventSeries, level: number, at: number): number {
    if (level === 0) return at;
    const nodes = this.nodesOf(level - 1, at);
    if (nodes[at] !== UNKNOWN) return nodes[at];
    let best = NONE;
    for (let child = at << BITS; child < (at + 1) << BITS; child++)
      best = this.better(series, best, this.node(series, level - 1, child));
    this.known[level - 1] = Math.max(this.known[level - 1], at + 1);
    return (nodes[at] = best);
  }

  private nodesOf(level: number, at: number): Int32Array {
    while (this.levels.length <= level) {
      this.levels.push(new Int32Array(0));
      this.known.push(0);
    }
    const nodes = this.levels[level];
    if (at < nodes.length) return nodes;
    (this.levels[level] = new Int32Array(2 * at + 2).fill(UNKNOWN)).set(nodes);
    return this.levels[level];
  }
}
