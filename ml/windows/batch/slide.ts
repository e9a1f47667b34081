/* A group's windows over events that are all in memory: sorts them, and slides each aggregator along each key's run. */
import { asNumbers, isMissing, numberColumn, type Column, type TextColumn } from '../../columns/column.js';
import { HASH_WORDS, hashRows } from '../../columns/row-hash.js';
import { takeText } from '../../columns/take.js';
import { compareTexts, distinctTexts, textColumn } from '../../columns/text.js';
import type { EventSeries } from '../aggregates/aggregator.js';
import { aggregatorFor } from '../aggregates/index.js';
import type { PlannedWindow, WindowGroup } from '../plan.js';
import { numberHashes, sortEvents, type SortedEvents } from './sort.js';

/** Texts that are only told apart go as their `valueHashes`, so that none is copied or decoded. */
export type EventValues = Column | Int32Array;

/** A missing value's is all zeros. */
export function valueHashes(column: Column): Int32Array {
  const hashes = hashRows({ index: 0, rows: column.length, columns: [column] });
  for (let row = 0; row < column.length; row++)
    if (isMissing(column, row)) hashes.fill(0, row * HASH_WORDS, (row + 1) * HASH_WORDS);
  return hashes;
}

/** Events of one group, each with a time and a key. */
export interface KeyedEvents {
  /** Of the keys, which they stand for as they do in the search for duplicates. */
  readonly hashes: Int32Array;
  readonly times: Float64Array;
  readonly values: readonly EventValues[];
}

interface CodedSeries extends EventSeries {
  /** What the codes stand for. */
  readonly texts?: () => TextColumn;
}

function seriesOf(column: EventValues, { order, times }: SortedEvents): CodedSeries {
  const values = new Float64Array(order.length);
  if (column instanceof Int32Array) {
    const { codes } = numberHashes(column);
    for (let row = 0; row < codes.length; row++) {
      let bits = 0;
      for (let word = 0; word < HASH_WORDS; word++) bits |= column[row * HASH_WORDS + word];
      if (bits === 0) codes[row] = -1;
    }
    for (let at = 0; at < order.length; at++) values[at] = codes[order[at]] < 0 ? NaN : codes[order[at]];
    return { times, values, compare: undefined, texts: undefined };
  }
  if (column.kind !== 'text') {
    const given = asNumbers(column);
    for (let at = 0; at < order.length; at++) values[at] = given[order[at]];
    return { times, values, compare: undefined, texts: undefined };
  }
  const { texts, codes } = distinctTexts(column);
  for (let at = 0; at < order.length; at++) values[at] = codes[order[at]] < 0 ? NaN : codes[order[at]];
  const compare = (left: number, right: number): number => compareTexts(texts[left], texts[right]);
  return { times, values, compare, texts: () => textColumn(texts) };
}

/** In the order that the events were given. With no series, it counts them. */
function slide(
  { aggregate, overMs, delayMs }: PlannedWindow,
  { order, times, starts }: SortedEvents,
  series?: EventSeries,
): Float64Array {
  const aggregator = aggregatorFor(aggregate);
  const results = new Float64Array(order.length);
  for (let key = 1; key < starts.length; key++) {
    let first = starts[key - 1];
    let end = first;
    for (let at = first; at < starts[key]; at++) {
      const until = times[at] - delayMs;
      const from = until - overMs;
      while (times[end] < until) end++;
      while (times[first] < from) first++;
      results[order[at]] = series ? aggregator.over(series, first, end) : end - first;
    }
  }
  return results;
}

/** A column for each of the group's windows, with a row for each event. */
export function slideWindows({ windows }: WindowGroup, { hashes, times, values }: KeyedEvents): Column[] {
  const sorted = sortEvents(hashes, times);
  const allSeries = values.map((column) => seriesOf(column, sorted));
  return windows.map((window) => {
    const series = window.value === undefined ? undefined : allSeries[window.value];
    const results = slide(window, sorted, series);
    if (window.field.type !== 'string' || !series?.texts) return numberColumn(results);
    return takeText(series.texts(), new Int32Array(results.map((code) => (Number.isNaN(code) ? -1 : code))));
  });
}
