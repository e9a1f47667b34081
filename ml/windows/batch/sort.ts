/*
 * Orders events by key and then by time, with no comparison sort. Keys are numbered through an open-addressed table, and
 * counted into runs. A run that is out of order is dealt into bins of equal lengths of time, and each bin in turn.
 */
import { HASH_WORDS } from '../../columns/row-hash.js';

const SHORT_RUN = 32;
const MOST_BINS = 2048;

export interface SortedEvents {
  /** Each event's place as it was given. */
  readonly order: Int32Array;
  readonly times: Float64Array;
  /** Where each key's run starts, and last the count of events. */
  readonly starts: Int32Array;
}

/** Equal hashes get equal codes, from 0 up. */
export function numberHashes(hashes: Int32Array): { codes: Int32Array; count: number } {
  const codes = new Int32Array(hashes.length / HASH_WORDS);
  /** Counted from 1. */
  const firstRows = new Int32Array(2 ** (33 - Math.clz32(codes.length)));
  const mask = firstRows.length - 1;
  let count = 0;
  for (let row = 0, at = 0; row < codes.length; row++, at += HASH_WORDS) {
    // The first word chose the bucket, so it tells these keys apart the least.
    for (let slot = hashes[at + 1] & mask; ; slot = (slot + 1) & mask) {
      const first = firstRows[slot] - 1;
      if (first < 0) {
        firstRows[slot] = row + 1;
        codes[row] = count++;
        break;
      }
      let word = 0;
      while (word < HASH_WORDS && hashes[at + word] === hashes[first * HASH_WORDS + word]) word++;
      if (word < HASH_WORDS) continue;
      codes[row] = codes[first];
      break;
    }
  }
  return { codes, count };
}

/** Where each code's run starts, if they are put in order. */
export function runStarts(codes: Int32Array, count: number): Int32Array {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < codes.length; row++) starts[codes[row] + 1]++;
  for (let code = 0; code < count; code++) starts[code + 1] += starts[code];
  return starts;
}

class TimeSorter {
  private spareTimes = new Float64Array(0);
  private spareOrder = new Int32Array(0);
  private bins = new Int32Array(0);

  constructor(
    private readonly times: Float64Array,
    private readonly order: Int32Array,
  ) {}

  sort(first: number, end: number): void {
    const { times } = this;
    if (end - first <= SHORT_RUN) {
      this.insertEach(first, end);
      return;
    }
    let [least, most, isSorted] = [times[first], times[first], true];
    for (let at = first + 1; at < end; at++) {
      if (times[at] >= most) most = times[at];
      else isSorted = false;
      if (times[at] < least) least = times[at];
    }
    if (isSorted) return;
    const starts = this.deal(first, end, least, most);
    for (let bin = 1; bin < starts.length; bin++) this.sort(first + starts[bin - 1], first + starts[bin]);
  }

  /** The least and the greatest fall in different bins, so each bin is smaller than the run. */
  private deal(first: number, end: number, least: number, most: number): Int32Array {
    const length = end - first;
    if (this.bins.length < length) {
      this.spareTimes = new Float64Array(length);
      this.spareOrder = new Int32Array(length);
      this.bins = new Int32Array(length);
    }
    const { times, order, spareTimes, spareOrder, bins } = this;
    const last = Math.min(MOST_BINS, length >> 2);
    for (let at = 0; at < length; at++) {
      spareOrder[at] = order[first + at];
      spareTimes[at] = times[first + at];
      bins[at] = ((spareTimes[at] - least) / (most - least)) * last;
    }
    const starts = runStarts(bins.subarray(0, length), last + 1);
    const next = starts.slice();
    for (let at = 0; at < length; at++) {
      const to = first + next[bins[at]]++;
      times[to] = spareTimes[at];
      order[to] = spareOrder[at];
    }
    return starts;
  }

  private insertEach(first: number, end: number): void {
    const { times, order } = this;
    for (let at = first + 1; at < end; at++) {
      const time = times[at];
      const row = order[at];
      let to = at;
      for (; to > first && times[to - 1] > time; to--) {
        times[to] = times[to - 1];
        order[to] = order[to - 1];
      }
      times[to] = time;
      order[to] = row;
    }
  }
}

/** `hashes` are the keys', as `hashRows` gives them. */
export function sortEvents(hashes: Int32Array, given: Float64Array): SortedEvents {
  const { codes, count } = numberHashes(hashes);
  const starts = runStarts(codes, count);
  const [order, times, next] = [new Int32Array(given.length), new Float64Array(given.length), starts.slice()];
  for (let row = 0; row < given.length; row++) {
    const to = next[codes[row]]++;
    order[to] = row;
    times[to] = given[row];
  }
  const sorter = new TimeSorter(times, order);
  for (let key = 0; key < count; key++) sorter.sort(starts[key], starts[key + 1]);
  return { order, times, starts };
}
