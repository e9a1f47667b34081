/*
 * The events of the windows that share a key. Most keys have few. Those lie in the key's record, in the order of their
 * times, each a time and then its values, and the record's tag is their number. A key with more has a LongSeries.
 */
import { SetupError } from '../../../core/errors.js';
import { asNumbers, numberColumn, type Column } from '../../columns/column.js';
import { textColumn } from '../../columns/text.js';
import type { EventSeries } from '../aggregates/aggregator.js';
import type { WindowEvents, WindowGroup } from '../plan.js';
import { PackedKey } from './key.js';
import { LongSeries, type SeriesLayout } from './long-series.js';
import { NO_RECORD, LARGEST_TAG, REMOVED, type RecordTable } from './record-table.js';
import { shortRangeAggregator } from './short-ranges.js';
import type { SnapshotReader, SnapshotWriter } from './snapshot.js';
import { Tables } from './tables.js';
import { TextPool } from './text-pool.js';

type GroupEvents = WindowEvents['groups'][number];

/** It is a tag, and a short range. */
const MOST_IN_RECORD = 112;
/** The tag of a record whose body starts with the number of its LongSeries. */
const LONG = LARGEST_TAG;
/** A long key goes back into its record once it has no more than this. Its body keeps room for them. */
const FEW_AGAIN = 16;
/** A Map holds 2^24 entries, and counts those that were deleted until they are half of them. */
const MOST_LONG_KEYS = 2 ** 23;
/** A table is swept once its oldest event is overdue by this share of the reach. So an event meets about eight sweeps. */
const OVERDUE_SHARE = 1 / 8;
/** One drop goes through this many words, and more for each word that was added since the last. */
const LEAST_SWEPT = 2 ** 17;
const SWEPT_FOR_EACH_ADDED = 32;

/** Exact for the fewest, and then in steps of at most a quarter. */
function roomFor(events: number): number {
  const step = 2 ** Math.max(0, 29 - Math.clz32(events));
  return step * Math.ceil(events / step);
}

export class GroupState {
  events = 0;
  /** Events before this time count no more, whether or not a sweep has reached them. Their texts may be gone. */
  private fromMs = -Infinity;
  private oldestMs = Infinity;
  private addedWords = 0;
  /** The words of one event. */
  private readonly width: number;
  private readonly tables: Tables;
  private readonly texts = new TextPool();
  private readonly long = new Map<number, LongSeries>();
  private nextLong = 0;
  private readonly layout: SeriesLayout;
  private readonly key: PackedKey;
  /** By value. Set for texts. */
  private readonly textKeys: readonly (PackedKey | undefined)[];
  private readonly event: Float64Array;
  /** By value: a record's events are copied here for an aggregator. */
  private readonly copies: readonly EventSeries[];

  constructor(private readonly group: WindowGroup) {
    const { values, windows } = group;
    this.width = 1 + values.length;
    this.event = new Float64Array(this.width);
    this.tables = new Tables(
      Int32Array.from({ length: LONG + 1 }, (_, tag) => this.width * roomFor(tag === LONG ? FEW_AGAIN : tag)),
    );
    this.key = new PackedKey(this.tables.prefetch);
    this.textKeys = values.map(({ type }) => (type === 'string' ? this.texts.newKey() : undefined));
    const compares = values.map(({ type }) => (type === 'string' ? this.texts.compare : undefined));
    const shared = windows.map(({ aggregate }) => shortRangeAggregator(aggregate));
    this.layout = { windows, compares, shared, bytes: 0 };
    const times = new Float64Array(MOST_IN_RECORD);
    this.copies = compares.map((compare) => ({ times, values: new Float64Array(MOST_IN_RECORD), compare }));
  }

  get keys(): number {
    return this.tables.count;
  }

  get bytes(): number {
    return this.tables.bytes + this.texts.tables.bytes + this.layout.bytes;
  }

  get completeFromMs(): number {
    return this.fromMs + this.group.reachMs;
  }

  add(times: Float64Array, { key: parts, values }: GroupEvents, skip?: Uint8Array): void {
    const { key, event, fromMs } = this;
    const alone = values.map((column) => [column]);
    for (let row = 0; row < times.length; row++) {
      const timeMs = times[row];
      if (skip?.[row] || !(timeMs >= fromMs) || !key.read(parts, row)) continue;
      event[0] = timeMs;
      for (let at = 0; at < values.length; at++) {
        const text = this.textKeys[at];
        if (!text) event[at + 1] = asNumbers(values[at])[row];
        else event[at + 1] = text.read(alone[at], row) ? this.texts.codeOf(text, timeMs) : NaN;
      }
      const table = this.tables.for(key.hash);
      this.put(table);
      if (timeMs < table.oldestMs) table.oldestMs = timeMs;
      if (timeMs < this.oldestMs) this.oldestMs = timeMs;
      this.events++;
      this.addedWords += this.width + key.words;
    }
  }

  windowsOf(times: Float64Array, { key: parts }: GroupEvents): Column[] {
    const { key, group } = this;
    const results = group.windows.map(({ aggregate }) =>
      new Float64Array(times.length).fill(aggregate === 'count' || aggregate === 'countDistinct' ? 0 : NaN),
    );
    const waiting: { row: number; series: LongSeries }[] = [];
    let isInOrder = true;
    let latestMs = -Infinity;
    for (let row = 0; row < times.length; row++) {
      if (Number.isNaN(times[row]) || !key.read(parts, row)) continue;
      const table = this.tables.existing(key.hash);
      const record = table ? table.find(key) : NO_RECORD;
      if (!table || record === NO_RECORD) continue;
      const tag = table.tagOf(record);
      if (tag !== LONG) this.answer(table.words, table.bodyOf(record), tag, times[row], results, row);
      else {
        waiting.push({ row, series: this.seriesAt(table.words, table.bodyOf(record)) });
        isInOrder &&= times[row] >= latestMs;
        latestMs = times[row];
      }
    }
    // An aggregator pays for how far its range moves, which is least in the order of time.
    if (!isInOrder) waiting.sort((left, right) => times[left.row] - times[right.row]);
    for (const { row, series } of waiting) series.answer(times[row], this.fromMs, results, row);
    return results.map((values, at) =>
      group.windows[at].field.type === 'string'
        ? textColumn(Array.from(values, (code) => this.texts.textOf(code)))
        : numberColumn(values),
    );
  }

  dropBefore(clockMs: number): void {
    const { reachMs } = this.group;
    // While nothing is that old, nothing is given up, so a clock that starts too far on can still come back.
    if (clockMs - reachMs > Math.max(this.fromMs, this.oldestMs)) this.fromMs = clockMs - reachMs;
    const dueMs = this.fromMs - OVERDUE_SHARE * reachMs;
    const words = LEAST_SWEPT + SWEPT_FOR_EACH_ADDED * this.addedWords;
    this.addedWords = 0;
    this.tables.sweepDue(dueMs, words, (table) => this.sweep(table));
    if (this.layout.compares.some(Boolean)) this.texts.release(this.fromMs, dueMs, words);
  }

  save(writer: SnapshotWriter): void {
    writer.numbers(this.events, this.fromMs, this.oldestMs, this.nextLong, this.long.size);
    for (const [number, series] of this.long) {
      writer.numbers(number);
      series.save(writer);
    }
    this.tables.save(writer);
    this.texts.tables.save(writer);
  }

  load(reader: SnapshotReader): void {
    this.events = reader.number();
    this.fromMs = reader.number();
    this.oldestMs = reader.number();
    this.nextLong = reader.number();
    for (let left = reader.number(); left > 0; left--)
      this.long.set(reader.number(), LongSeries.load(this.layout, reader));
    this.tables.load(reader);
    this.texts.tables.load(reader);
  }

  private seriesAt(words: Float64Array, body: number): LongSeries {
    const series = this.long.get(words[body]);
    if (!series) throw new RangeError('a key has lost its events');
    return series;
  }

  /** Puts `event` among those of `key`. */
  private put(table: RecordTable): void {
    const { key, event, width } = this;
    const found = table.find(key);
    const count = found === NO_RECORD ? 0 : table.tagOf(found);
    if (count >= MOST_IN_RECORD) {
      const series =
        count === LONG ? this.seriesAt(table.words, table.bodyOf(found)) : this.lengthen(table, found);
      series.append(event, 0);
      return;
    }
    const body = table.bodyOf(
      found === NO_RECORD ? table.insert(key, 1) : table.retag(key, found, count + 1),
    );
    const { words } = table;
    let at = body + count * width;
    for (; at > body && words[at - width] > event[0]; at -= width)
      for (let word = 0; word < width; word++) words[at + word] = words[at - width + word];
    for (let word = 0; word < width; word++) words[at + word] = event[word];
  }

  private lengthen(table: RecordTable, record: number): LongSeries {
    if (this.long.size === MOST_LONG_KEYS) {
      throw new SetupError(
        `windows can hold no more than ${MOST_LONG_KEYS} keys of over ${MOST_IN_RECORD} events. Shorten the longest window, or share the keys among scorers with --keyed-by.`,
      );
    }
    const series = new LongSeries(this.layout, MOST_IN_RECORD);
    for (let at = 0; at < MOST_IN_RECORD; at++)
      series.append(table.words, table.bodyOf(record) + at * this.width);
    const body = table.bodyOf(table.retag(this.key, record, LONG));
    table.words[body] = this.nextLong;
    this.long.set(this.nextLong++, series);
    return series;
  }

  /** For a key whose events are in its record. */
  private answer(
    words: Float64Array,
    body: number,
    count: number,
    timeMs: number,
    results: readonly Float64Array[],
    row: number,
  ): void {
    const { width, fromMs } = this;
    const { windows, shared } = this.layout;
    for (let window = 0; window < windows.length; window++) {
      const { overMs, delayMs, value } = windows[window];
      const startMs = Math.max(fromMs, timeMs - delayMs - overMs);
      let last = body + (count - 1) * width;
      while (last >= body && words[last] >= timeMs - delayMs) last -= width;
      let size = 0;
      while (last - size * width >= body && words[last - size * width] >= startMs) size++;
      if (size === 0) continue;
      if (value === undefined) {
        results[window][row] = size;
        continue;
      }
      const copy = this.copies[value];
      for (let event = size - 1, at = last; event >= 0; event--, at -= width) {
        copy.times[event] = words[at];
        copy.values[event] = words[at + 1 + value];
      }
      results[window][row] = shared[window](copy, 0, size);
    }
  }

  /** Gives the words that it went through. */
  private sweep(table: RecordTable): number {
    const { width, fromMs } = this;
    const { words } = table;
    let swept = words.length;
    table.sweep((body, tag) => {
      let kept = tag;
      if (tag === LONG) {
        const series = this.seriesAt(words, body);
        const before = series.length;
        kept = series.countFrom(fromMs);
        if (kept > FEW_AGAIN) {
          series.keep(kept);
          this.events -= before - series.length;
          if (series.length < before) swept += kept * width;
          // One that kept its aged events is looked at again in the next round, and not at every drop.
          table.oldestMs = Math.min(table.oldestMs, Math.max(fromMs, series.oldestMs));
          return LONG;
        }
        this.long.delete(words[body]);
        series.copyLatest(kept, words, body);
        series.release();
        this.events -= before - kept;
      } else {
        while (kept > 0 && words[body + (tag - kept) * width] < fromMs) kept--;
        const shift = (tag - kept) * width;
        if (shift > 0) for (let at = body; at < body + kept * width; at++) words[at] = words[at + shift];
        this.events -= tag - kept;
      }
      if (kept === 0) return REMOVED;
      table.oldestMs = Math.min(table.oldestMs, words[body]);
      return kept;
    });
    return swept;
  }
}
