/*
 * Quantiles of many features at once, by selection: no value is kept, and nothing is approximated.
 *
 * Each pass counts values into bins, and notes each bin's least and greatest value. The bin that holds a wanted rank
 * either has one distinct value, which is the answer, or becomes a window that the next pass cuts into finer bins. The
 * first pass bins by sign, so that later windows are finite and leave out the zeros of sparse vectors. Counts, minima
 * and maxima merge exactly, so the answer depends neither on the order of the rows nor on the partitions. A million
 * values take about four passes.
 */
import type { Partition, VectorColumn } from '../../columns/column.js';
import { noRowsError } from '../../pipeline/examples.js';
import { done, next, type Fit, type FitState, type Pass } from '../../runner/fit.js';
import { forEachEntry } from '../entries.js';
import { sparkRanks } from './spark-ranks.js';

/** -∞, the negative numbers, 0, the positive numbers and ∞. */
const SIGN_BINS = 5;
const ZERO_BIN = 2;
const BINS_IN_ALL = 2 ** 18;
const FEWEST_BINS = 8;
const MOST_BINS = 2 ** 13;

export interface QuantileQuery<Result> {
  readonly columns: readonly string[];
  /** A partition's features, in groups. They are numbered straight through the groups. NaN is left out. */
  readonly read: (partition: Partition) => VectorColumn[];
  /** The wanted quantiles of a feature, rising. */
  readonly probabilities: (feature: number) => readonly number[];
  readonly relativeError: number;
  /** For each feature, its quantiles. One with no values has none. */
  readonly finish: (quantiles: number[][]) => Result;
}

interface Bins {
  readonly rows: number;
  readonly counts: Float64Array;
  readonly lows: Float64Array;
  readonly highs: Float64Array;
}

/** A quantile that is yet to be found: its place among its feature's, and its rank within its window. */
interface Target {
  readonly place: number;
  readonly rank: number;
}

interface Window {
  readonly feature: number;
  readonly low: number;
  readonly high: number;
  readonly targets: Target[];
}

/** The windows, by feature and then by value. Feature `f` has those from `firsts[f]` up to `firsts[f + 1]`. */
interface Cuts {
  readonly firsts: Int32Array;
  readonly lows: Float64Array;
  readonly highs: Float64Array;
  readonly binsEach: number;
}

interface Search {
  readonly found: number[][];
  readonly windows: Window[];
}

function emptyBins(rows: number, count: number): Bins {
  const [counts, lows, highs] = [0, Infinity, -Infinity].map((start) => new Float64Array(count).fill(start));
  return { rows, counts, lows, highs };
}

function add({ counts, lows, highs }: Bins, bin: number, value: number, times = 1): void {
  counts[bin] += times;
  if (value < lows[bin]) lows[bin] = value;
  if (value > highs[bin]) highs[bin] = value;
}

function mergeBins(left: Bins, right: Bins): Bins {
  right.counts.forEach((count, bin) => {
    if (count === 0) return;
    add(left, bin, right.lows[bin], count);
    add(left, bin, right.highs[bin], 0);
  });
  return { ...left, rows: left.rows + right.rows };
}

function binBySign(groups: readonly VectorColumn[], rows: number): Bins {
  const bins = emptyBins(rows, SIGN_BINS * groups.reduce((sum, { size }) => sum + size, 0));
  let first = 0;
  for (const group of groups) {
    const zeros = new Int32Array(group.size).fill(rows);
    forEachEntry(group, (value, slot) => {
      if (value === 0) return;
      zeros[slot]--;
      if (Number.isNaN(value)) return;
      const fromZero = (value < 0 ? -1 : 1) * (Number.isFinite(value) ? 1 : 2);
      add(bins, (first + slot) * SIGN_BINS + ZERO_BIN + fromZero, value);
    });
    zeros.forEach((count, slot) => add(bins, (first + slot) * SIGN_BINS + ZERO_BIN, 0, count));
    first += group.size;
  }
  return bins;
}

function binInWindows(groups: readonly VectorColumn[], rows: number, cuts: Cuts): Bins {
  const { firsts, lows, highs, binsEach } = cuts;
  const bins = emptyBins(rows, lows.length * binsEach);
  let first = 0;
  for (const group of groups) {
    forEachEntry(group, (value, slot) => {
      let window = firsts[first + slot];
      let last = firsts[first + slot + 1] - 1;
      while (window < last) {
        const middle = (window + last) >> 1;
        if (value > highs[middle]) window = middle + 1;
        else last = middle;
      }
      if (window !== last || !(value >= lows[window] && value <= highs[window])) return;
      const share = (value - lows[window]) / (highs[window] - lows[window]);
      add(bins, window * binsEach + Math.floor(share * (binsEach - 1)), value);
    });
    first += group.size;
  }
  return bins;
}

/** Finds the bin of each target of each window. It gives the answer, or else a narrower window. */
function narrowed({ found, windows }: Search, { counts, lows, highs }: Bins, binsEach: number): Search {
  const narrower: Window[] = [];
  windows.forEach(({ feature, targets }, window) => {
    let bin = window * binsEach;
    let below = 0;
    let open: Window | undefined;
    for (const { place, rank } of targets) {
      for (; below + counts[bin] < rank; open = undefined) below += counts[bin++];
      if (lows[bin] === highs[bin]) {
        found[feature][place] = lows[bin];
        continue;
      }
      if (!open) narrower.push((open = { feature, low: lows[bin], high: highs[bin], targets: [] }));
      open.targets.push({ place, rank: rank - below });
    }
  });
  return { found, windows: narrower };
}

function cutsOf({ found, windows }: Search): Cuts {
  const firsts = new Int32Array(found.length + 1);
  for (const { feature } of windows) firsts[feature + 1]++;
  for (let feature = 0; feature < found.length; feature++) firsts[feature + 1] += firsts[feature];
  return {
    firsts,
    lows: Float64Array.from(windows, ({ low }) => low),
    highs: Float64Array.from(windows, ({ high }) => high),
    binsEach: Math.max(FEWEST_BINS, Math.min(MOST_BINS, Math.floor(BINS_IN_ALL / windows.length))),
  };
}

/** One window for each feature, over all its values. */
function wholeWindows({ counts }: Bins, { probabilities, relativeError }: QuantileQuery<unknown>): Search {
  // Most features have the same count, and so the same ranks.
  const known = new Map<string, Target[]>();
  const windows = Array.from({ length: counts.length / SIGN_BINS }, (_, feature): Window => {
    const count = counts.subarray(feature * SIGN_BINS, (feature + 1) * SIGN_BINS).reduce((a, b) => a + b);
    const wanted = count === 0 ? [] : probabilities(feature);
    const key = [count, ...wanted].join();
    const targets =
      known.get(key) ?? sparkRanks(count, wanted, relativeError).map((rank, place) => ({ place, rank }));
    known.set(key, targets);
    return { feature, low: -Infinity, high: Infinity, targets };
  });
  return { found: windows.map(({ targets }) => targets.map(() => NaN)), windows };
}

export function quantileFit<Result>(query: QuantileQuery<Result>): Fit<Result> {
  const goOn = (search: Search): FitState<Result> =>
    search.windows.length > 0 ? next(narrow, cutsOf(search), search) : done(query.finish(search.found));
  const count: Pass<Result, undefined, Bins> = {
    name: 'count',
    map: (_input, partition) => binBySign(query.read(partition), partition.rows),
    merge: mergeBins,
    step(bins) {
      if (bins.rows === 0) throw noRowsError();
      return goOn(narrowed(wholeWindows(bins, query), bins, SIGN_BINS));
    },
  };
  const narrow: Pass<Result, Cuts, Bins, Search> = {
    name: 'narrow',
    map: (cuts, partition) => binInWindows(query.read(partition), partition.rows, cuts),
    merge: mergeBins,
    step: (bins, { binsEach }, search) => goOn(narrowed(search, bins, binsEach)),
  };
  return { columns: query.columns, passes: [count, narrow], start: next(count, undefined, undefined) };
}
