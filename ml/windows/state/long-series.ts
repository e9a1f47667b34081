/*
 * The events of a key that has many, a column at a time, with aggregators of its own for the windows that are long.
 * Events are appended as they come. Those out of order are merged in together when the key is next asked for, so adding
 * in any order costs one sort.
 */
import type { Aggregator, EventSeries } from '../aggregates/aggregator.js';
import { aggregatorFor, type Aggregate } from '../aggregates/index.js';
import type { PlannedWindow } from '../plan.js';
import { wordsFor } from './record-table.js';
import { SHORT_RANGE } from './short-ranges.js';
import type { SnapshotReader, SnapshotWriter } from './snapshot.js';

const HEADROOM = 1.25;
/** Aged events stay until they are this share of all, since the aggregators start again when events move. */
const AGED_SHARE = 1 / 8;

/** What V8 takes for the objects, as measured on Node 20. */
const SERIES_BYTES = 550;
const COLUMN_BYTES = 160;
const DISTINCT_VALUE_BYTES = 48;
const AGGREGATOR_BYTES: Record<Aggregate, number> = {
  count: 50,
  sum: 400,
  avg: 400,
  stddev: 680,
  min: 600,
  max: 600,
  first: 600,
  last: 600,
  countDistinct: 250,
};

/** What the keys of one group have in common. */
export interface SeriesLayout {
  readonly windows: readonly PlannedWindow[];
  /** By value. Set for texts. */
  readonly compares: readonly EventSeries['compare'][];
  /** By window. */
  readonly shared: readonly Aggregator['over'][];
  /** Of all the group's long series, which keep it up to date. */
  bytes: number;
}

/** The first place up to `end` whose time is not before `timeMs`. It is looked for in widening steps from `near`. */
function placeOf(times: Float64Array, end: number, timeMs: number, near: number): number {
  let low = Math.min(near, end);
  let high = low;
  for (let step = 1; low > 0 && times[low - 1] >= timeMs; step *= 2) {
    high = low - 1;
    low = Math.max(0, high - step);
  }
  for (let step = 1; high < end && times[high] < timeMs; step *= 2) {
    low = high + 1;
    high = Math.min(end, low + step);
  }
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < timeMs) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class LongSeries {
  length = 0;
  /** The events up to here are in order, and the aggregators know of them. */
  private settled = 0;
  /** The times, and then each value. */
  private columns: Float64Array[] = [];
  private series: EventSeries[] = [];
  private readonly own: (Aggregator | undefined)[];
  /** Three for each window: where its last range began and ended, and the distinct values that its aggregator holds. */
  private readonly marks: number[];
  private bytes = 0;

  constructor(
    private readonly layout: SeriesLayout,
    expected: number,
  ) {
    this.own = layout.windows.map(() => undefined);
    this.marks = new Array<number>(3 * layout.windows.length).fill(0);
    this.charge(SERIES_BYTES + 32 * layout.windows.length + COLUMN_BYTES * (1 + layout.compares.length));
    this.reallocate(0, expected);
  }

  get oldestMs(): number {
    this.settle();
    return this.columns[0][0];
  }

  /** The event's time is at `at`, and its values follow. */
  append(words: Float64Array, at: number): void {
    if (this.length === this.columns[0].length) this.reallocate(0, this.length);
    const { columns, length } = this;
    for (let column = 0; column < columns.length; column++) columns[column][length] = words[at + column];
    if (this.settled === length && (length === 0 || columns[0][length - 1] <= words[at])) this.settled++;
    this.length++;
  }

  /** Fills one row of each window's results. No event before `fromMs` counts. */
  answer(timeMs: number, fromMs: number, results: readonly Float64Array[], row: number): void {
    this.settle();
    const { marks, length } = this;
    const { windows, shared } = this.layout;
    const times = this.columns[0];
    for (let at = 0; at < windows.length; at++) {
      const { overMs, delayMs, value } = windows[at];
      const first = placeOf(times, length, Math.max(fromMs, timeMs - delayMs - overMs), marks[3 * at]);
      const end = Math.max(first, placeOf(times, length, timeMs - delayMs, marks[3 * at + 1]));
      marks[3 * at] = first;
      marks[3 * at + 1] = end;
      if (value === undefined) results[at][row] = end - first;
      else if (end - first > SHORT_RANGE)
        results[at][row] = this.overLong(at, this.series[value], first, end);
      else if (end > first) results[at][row] = shared[at](this.series[value], first, end);
    }
  }

  countFrom(timeMs: number): number {
    this.settle();
    return this.length - placeOf(this.columns[0], this.length, timeMs, 0);
  }

  /** Keeps the latest `count` events, or all if too few would go. */
  keep(count: number): void {
    if (this.length - count < AGED_SHARE * this.length) return;
    this.reallocate(this.length - count, count);
    this.length = this.settled = count;
    this.own.forEach((aggregator, at) => {
      if (aggregator) this.charge(-AGGREGATOR_BYTES[this.layout.windows[at].aggregate]);
      this.charge(-DISTINCT_VALUE_BYTES * this.marks[3 * at + 2]);
    });
    this.own.fill(undefined);
    this.marks.fill(0);
  }

  /** Writes the latest `count` events one after another, as `append` takes them. */
  copyLatest(count: number, words: Float64Array, start: number): void {
    let at = start;
    for (let event = this.length - count; event < this.length; event++)
      for (const column of this.columns) words[at++] = column[event];
  }

  release(): void {
    this.charge(-this.bytes);
  }

  save(writer: SnapshotWriter): void {
    writer.numbers(this.length, this.settled);
    for (const column of this.columns) writer.words(column.subarray(0, this.length));
  }

  static load(layout: SeriesLayout, reader: SnapshotReader): LongSeries {
    const length = reader.number();
    const series = new LongSeries(layout, length);
    series.length = length;
    series.settled = reader.number();
    for (const column of series.columns) reader.words(column.subarray(0, length));
    return series;
  }

  private overLong(window: number, series: EventSeries, first: number, end: number): number {
    const { aggregate } = this.layout.windows[window];
    if (!this.own[window]) this.charge(AGGREGATOR_BYTES[aggregate]);
    const result = (this.own[window] ??= aggregatorFor(aggregate)).over(series, first, end);
    if (aggregate === 'countDistinct') {
      this.charge(DISTINCT_VALUE_BYTES * (result - this.marks[3 * window + 2]));
      this.marks[3 * window + 2] = result;
    }
    return result;
  }

  private charge(bytes: number): void {
    this.bytes += bytes;
    this.layout.bytes += bytes;
  }

  /** Makes room for more than `expected` events, and moves those from `first` on there. */
  private reallocate(first: number, expected: number): void {
    const { compares } = this.layout;
    const [room, width] = [Math.ceil(HEADROOM * expected) + 1, 1 + compares.length];
    const words = wordsFor(room * width);
    const columns = Array.from({ length: width }, (_, at) => words.subarray(at * room, (at + 1) * room));
    this.columns.forEach((column, at) => columns[at].set(column.subarray(first, this.length)));
    this.charge(8 * width * (room - (this.columns.at(0)?.length ?? 0)));
    this.columns = columns;
    this.series = compares.map((compare, at) => ({ times: columns[0], values: columns[at + 1], compare }));
  }

  private settle(): void {
    const { settled, length, columns } = this;
    if (settled === length) return;
    const times = columns[0];
    const order: number[] = [];
    for (let event = settled; event < length; event++) order.push(event);
    order.sort((left, right) => times[left] - times[right]);
    // How many of the settled events come before each of the others.
    let near = settled;
    const places = order.map((event) => (near = placeOf(times, settled, times[event], near)));
    for (const column of columns) {
      const values = order.map((event) => column[event]);
      for (let next = order.length - 1, end = settled; next >= 0; end = places[next--]) {
        if (places[next] < end) column.copyWithin(places[next] + next + 1, places[next], end);
        column[places[next] + next] = values[next];
      }
    }
    this.settled = length;
    this.layout.windows.forEach(({ value }, window) => {
      const aggregator = this.own[window];
      if (!aggregator || value === undefined) return;
      places.forEach((place, next) => aggregator.inserted(this.series[value], place + next));
    });
  }
}
