/*
 * Most keys have too few events to be worth aggregators of their own, so their ranges are worked out afresh each time.
 * These are quicker ways to the aggregators' very bits. Each gives undefined where it cannot be sure of them.
 */
import type { Aggregator, EventSeries } from '../aggregates/aggregator.js';
import { ExactSum } from '../aggregates/exact-sum.js';
import { aggregatorFor, type Aggregate } from '../aggregates/index.js';

/** Up to here, going through a range costs less than an aggregator of the key's own, in memory and in cache misses. */
export const SHORT_RANGE = 128;
/** Between these, a square and its rounding error neither overflow nor underflow. */
const [TINY, HUGE] = [1e-100, 1e100];
/** Where a variance's two terms differ by more than this share, the aggregator just subtracts them too. */
const FAR_APART = 1e-2;
/** 2^27 + 1, which splits a double into halves whose products are exact. */
const SPLITTER = 134_217_729;

const squares = new ExactSum();
/** An open-addressed set: the places of the values seen, counted from 1 at the range's start. */
const seen = new Uint8Array(4 * SHORT_RANGE);
const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

/** What rounding took from `sum`, which is `left + right`. */
function errorOf(left: number, right: number, sum: number): number {
  const taken = sum - left;
  return left - (sum - taken) + (right - taken);
}

function distinct(values: Float64Array, first: number, end: number): number {
  const mask = (4 << (32 - Math.clz32(end - first - 1))) - 1;
  seen.fill(0, 0, mask + 1);
  let count = 0;
  for (let at = first; at < end; at++) {
    const value = (number[0] = values[at] + 0);
    if (value !== value) continue;
    let slot = (Math.imul(halves[0] ^ halves[1], 0x9e3779b1) >>> 23) & mask;
    while (seen[slot] > 0 && values[first + seen[slot] - 1] !== value) slot = (slot + 1) & mask;
    if (seen[slot] > 0) continue;
    seen[slot] = at - first + 1;
    count++;
  }
  return count;
}

/** The greatest number, or with a sign of -1 the least. */
function extreme(sign: number, values: Float64Array, first: number, end: number): number {
  let best = NaN;
  for (let at = first; at < end; at++)
    if (sign * values[at] > best || best !== best) best = sign * values[at];
  return sign * best + 0;
}

/** Exact, if three doubles hold it: the sum, the sum of its errors, and the sum of theirs. */
function sumOfSquares(values: Float64Array, first: number, end: number): number | undefined {
  let high = 0;
  let middle = 0;
  let low = 0;
  for (let at = first; at < end; at++) {
    const value = values[at];
    if (value !== value) continue;
    const square = value * value;
    const upper = SPLITTER * value - (SPLITTER * value - value);
    const lower = value - upper;
    const squareError = lower * lower - (square - upper * upper - lower * upper - upper * lower);
    const highError = errorOf(high, square, high + square);
    high += square;
    const between = middle + highError;
    const one = errorOf(middle, highError, between);
    middle = between + squareError;
    const other = errorOf(between, squareError, middle);
    if (errorOf(low, one, low + one) !== 0 || errorOf(low + one, other, low + one + other) !== 0)
      return undefined;
    low = low + one + other;
  }
  squares.length = 0;
  squares.add(low);
  squares.add(middle);
  squares.add(high);
  return squares.value;
}

/** The sum is exact if two doubles hold it, which they do for values of like sizes. */
function moment(kind: Aggregate, values: Float64Array, first: number, end: number): number | undefined {
  let high = 0;
  let low = 0;
  let count = 0;
  for (let at = first; at < end; at++) {
    const value = values[at];
    if (value !== value) continue;
    const size = Math.abs(value);
    const error = errorOf(high, value, high + value);
    if (size > HUGE || (size < TINY && size > 0) || errorOf(low, error, low + error) !== 0) return undefined;
    high += value;
    low += error;
    count++;
  }
  if (count < (kind === 'stddev' ? 2 : 1)) return NaN;
  const total = high + low;
  if (kind !== 'stddev') return kind === 'avg' ? total / count : total;
  const whole = count * (sumOfSquares(values, first, end) ?? NaN);
  const spread = whole - total * total;
  return spread > FAR_APART * whole ? Math.sqrt(spread / (count * (count - 1))) : undefined;
}

/** For ranges of 1 to SHORT_RANGE events. It keeps nothing from one range to the next, so all keys can share it. */
export function shortRangeAggregator(aggregate: Aggregate): Aggregator['over'] {
  const aggregator = aggregatorFor(aggregate);
  const afresh = (series: EventSeries, first: number, end: number): number => {
    aggregator.reset();
    return aggregator.over(series, first, end);
  };
  if (aggregate === 'countDistinct') return ({ values }, first, end) => distinct(values, first, end);
  if (aggregate === 'min' || aggregate === 'max') {
    const sign = aggregate === 'max' ? 1 : -1;
    return (series, first, end) =>
      series.compare ? afresh(series, first, end) : extreme(sign, series.values, first, end);
  }
  if (aggregate === 'first' || aggregate === 'last') {
    // Only the events at the first or the last instant that has a value can win.
    const step = aggregate === 'first' ? 1 : -1;
    return (series, first, end) => {
      const { times, values } = series;
      const stop = step > 0 ? end : first - 1;
      let from = step > 0 ? first : end - 1;
      while (from !== stop && Number.isNaN(values[from])) from += step;
      if (from === stop) return NaN;
      let to = from;
      while (to + step !== stop && times[to + step] === times[from]) to += step;
      return afresh(series, Math.min(from, to), Math.max(from, to) + 1);
    };
  }
  if (aggregate === 'sum' || aggregate === 'avg' || aggregate === 'stddev')
    return (series, first, end) => moment(aggregate, series.values, first, end) ?? afresh(series, first, end);
  return afresh;
}
