/*
 * Deals a group's events into cells that can be worked out apart. A cell is a bucket of the key's hash. A bucket that a
 * sample shows to be too large, as one with a very busy key is, is cut into slices of time. A slice also gets the events
 * just before it, which its windows reach. Slices are no shorter than that reach, so no event goes to more than two.
 */
import { asNumbers, isMissing, numberColumn, type Column } from '../../columns/column.js';
import { HASH_WORDS, hashRows } from '../../columns/row-hash.js';
import { take } from '../../columns/take.js';
import type { WindowEvents } from '../plan.js';
import type { KeyedEvents } from './slide.js';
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

function takeHashes(hashes: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length * HASH_WORDS);
  for (let at = 0; at < rows.length; at++)
    for (let word = 0; word < HASH_WORDS; word++)
      taken[at * HASH_WORDS + word] = hashes[rows[at] * HASH_WORDS + word];
  return taken;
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
    reachMs: number,
    buckets: number,
    samples: readonly KeySample[],
    perCell: number,
  ) {
    // One more, so that no rounding of a fraction of a millisecond matters.
    this.overlapMs = reachMs + 1;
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
    const [sources, rows, next] = [new Int32Array(dealt), new Int32Array(dealt), starts.slice()];
    for (let at = 0; at < dealt; at++) {
      const to = next[cells[at]]++;
      sources[to] = given[at] < 0 ? ~given[at] : given[at];
      rows[to] = given[at] < 0 ? BORROWED : given[at];
    }
    return Array.from({ length: this.count }, (_, cell) => {
      const places = sources.subarray(starts[cell], starts[cell + 1]);
      const taken = (column: Column): Column => take(column, places);
      return {
        rows: rows.subarray(starts[cell], starts[cell + 1]),
        hashes: takeHashes(hashes, places),
        times: asNumbers(taken(numberColumn(times))),
        values: groups[this.group].values.map(taken),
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
