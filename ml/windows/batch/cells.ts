/*
 * Deals a group's events into cells that can be worked out apart. A cell is a bucket of the key's hash. A bucket that a
 * sample shows to be too large, as one with a very busy key is, is cut into slices of time. A slice also gets the events
 * just before it, which its windows reach. Slices are no shorter than that reach, so no event goes to more than two.
 */
import { isMissing, numberColumn, type Column } from '../../columns/column.js';
import { HASH_WORDS, hashRows } from '../../columns/row-hash.js';
import { take } from '../../columns/take.js';
import type { WindowEvents, WindowGroup } from '../plan.js';
import { valueHashes, type EventValues, type KeyedEvents } from './slide.js';
import { runStarts } from './sort.js';

/** The row of an event that a cell has only for the sake of later events. */
export const BORROWED = -1;
/** A bucket may be this many times its intended size before it is cut. */
const SLACK = 1.5;
/** Its multiples spread evenly, and fall in with no period of the data. */
const GOLDEN = 0x9e3779b1;

/** A cell's share of some events. */
export interface Piece extends KeyedEvents {
  /** Each one's place among those. */
  readonly rows: Int32Array;
}

export interface KeySample {
  readonly buckets: number[];
  readonly times: number[];
}

/** Calls `visit` for each event that has a time and a whole key. Gives the keys' hashes. */
function eachKeyed(
  { count, times, groups }: WindowEvents,
  group: number,
  buckets: number,
  visit: (row: number, bucket: number) => void,
): Int32Array {
  const { key } = groups[group];
  const hashes = hashRows({ index: 0, rows: count, columns: key });
  const lacksKey = new Uint8Array(count);
  for (const column of key)
    for (let row = 0; row < count; row++) if (isMissing(column, row)) lacksKey[row] = 1;
  for (let row = 0; row < count; row++)
    if (!lacksKey[row] && Number.isFinite(times[row])) visit(row, (hashes[row * HASH_WORDS] >>> 1) % buckets);
  return hashes;
}

/** About one in `every` of a group's events. */
export function sampleKeys(events: WindowEvents, group: number, buckets: number, every: number): KeySample {
  const sample: KeySample = { buckets: [], times: [] };
  eachKeyed(events, group, buckets, (row, bucket) => {
    if ((Math.imul(row, GOLDEN) >>> 0) * every >= 2 ** 32) return;
    sample.buckets.push(bucket);
    sample.times.push(events.times[row]);
  });
  return sample;
}

/** The event in row `sources[i]` goes to `targets[i]`. Reading in order and writing to a few runs is kind to the cache. */
interface Moves {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
}

function movedNumbers(values: Float64Array, { sources, targets }: Moves): Float64Array {
  const moved = new Float64Array(sources.length);
  for (let at = 0; at < sources.length; at++) moved[targets[at]] = values[sources[at]];
  return moved;
}

function movedHashes(hashes: Int32Array, { sources, targets }: Moves): Int32Array {
  const moved = new Int32Array(sources.length * HASH_WORDS);
  for (let at = 0; at < sources.length; at++) {
    const from = sources[at] * HASH_WORDS;
    const to = targets[at] * HASH_WORDS;
    for (let word = 0; word < HASH_WORDS; word++) moved[to + word] = hashes[from + word];
  }
  return moved;
}

/** Moves a column, and gives the way to cut a piece from it. */
function valueCutter(
  column: Column,
  needsTexts: boolean,
  moves: Moves,
): (first: number, end: number) => EventValues {
  if (column.kind === 'number') {
    const moved = movedNumbers(column.values, moves);
    return (first, end) => numberColumn(moved.subarray(first, end));
  }
  if (needsTexts) {
    const places = new Int32Array(moves.sources.length);
    moves.targets.forEach((to, at) => (places[to] = moves.sources[at]));
    return (first, end) => take(column, places.subarray(first, end));
  }
  const moved = movedHashes(valueHashes(column), moves);
  return (first, end) => moved.subarray(first * HASH_WORDS, end * HASH_WORDS);
}

export class Cells {
  readonly count: number;
  /** By bucket, the times at which its slices after the first start. */
  private readonly cuts: readonly (readonly number[])[];
  private readonly firstCells: number[] = [];
  private readonly overlapMs: number;

  /** `perCell` is how many of the sampled events a cell is meant to hold. */
  constructor(
    private readonly group: number,
    private readonly plan: WindowGroup,
    buckets: number,
    samples: readonly KeySample[],
    perCell: number,
  ) {
    // One more, so that no rounding of a fraction of a millisecond matters.
    this.overlapMs = plan.reachMs + 1;
    const byBucket = Array.from({ length: buckets }, (): number[] => []);
    for (const sample of samples) sample.times.forEach((time, at) => byBucket[sample.buckets[at]].push(time));
    this.cuts = byBucket.map((times) =>
      times.length > SLACK * perCell ? this.cutsAmong(times, perCell) : [],
    );
    this.count = this.cuts.reduce((cell, { length }) => {
      this.firstCells.push(cell);
      return cell + length + 1;
    }, 0);
  }

  /** One piece for each cell. */
  deal(events: WindowEvents): Piece[] {
    const { count, times, groups } = events;
    const most = this.count > this.cuts.length ? 2 * count : count;
    // A borrowed event's row is written with its bits flipped.
    const [cells, given] = [new Int32Array(most), new Int32Array(most)];
    let dealt = 0;
    const hashes = eachKeyed(events, this.group, this.cuts.length, (row, bucket) => {
      const cuts = this.cuts[bucket];
      let slice = 0;
      for (let end = cuts.length; slice < end;) {
        const middle = (slice + end) >> 1;
        if (cuts[middle] <= times[row]) slice = middle + 1;
        else end = middle;
      }
      cells[dealt] = this.firstCells[bucket] + slice;
      given[dealt++] = row;
      if (slice === cuts.length || times[row] < cuts[slice] - this.overlapMs) return;
      cells[dealt] = this.firstCells[bucket] + slice + 1;
      given[dealt++] = ~row;
    });
    const starts = runStarts(cells.subarray(0, dealt), this.count);
    const [rows, next] = [new Int32Array(dealt), starts.slice()];
    const moves = { sources: new Int32Array(dealt), targets: new Int32Array(dealt) };
    for (let at = 0; at < dealt; at++) {
      const to = next[cells[at]]++;
      moves.targets[at] = to;
      moves.sources[at] = given[at] < 0 ? ~given[at] : given[at];
      rows[to] = given[at] < 0 ? BORROWED : given[at];
    }
    const [keys, movedTimes] = [movedHashes(hashes, moves), movedNumbers(times, moves)];
    const cutters = groups[this.group].values.map((column, place) => {
      const needsTexts = this.plan.windows.some(
        ({ value, aggregate }) => value === place && aggregate !== 'countDistinct',
      );
      return valueCutter(column, needsTexts, moves);
    });
    return Array.from({ length: this.count }, (_, cell) => {
      const [first, end] = [starts[cell], starts[cell + 1]];
      return {
        rows: rows.subarray(first, end),
        hashes: keys.subarray(first * HASH_WORDS, end * HASH_WORDS),
        times: movedTimes.subarray(first, end),
        values: cutters.map((cut) => cut(first, end)),
      };
    });
  }

  private cutsAmong(sampled: readonly number[], perCell: number): number[] {
    const times = Float64Array.from(sampled).sort();
    const cuts: number[] = [];
    for (let [at, start] = [0, 0]; at < times.length; at++) {
      if (at - start < perCell || times[at] - times[start] < this.overlapMs) continue;
      cuts.push(times[at]);
      start = at;
    }
    return cuts;
  }
}
