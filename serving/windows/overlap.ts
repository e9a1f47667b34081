/*
 * Makes an event count once when both history's files and the log have it. To windows, an event is its time, its keys
 * and its values, so two that agree in those are the same. Each row of the files stands for one event of the log at most.
 */
import { asText, type TextColumn } from '../../ml/columns/column.js';
import { scramble } from '../../ml/random.js';
import type { WindowEvents } from '../../ml/windows/plan.js';

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

/** A hash of 52 bits for each event. */
export function fingerprintsOf({ count, times, groups }: WindowEvents): Float64Array {
  const [high, low] = [new Int32Array(count).fill(1), new Int32Array(count).fill(2)];
  const mix = (row: number, word: number): void => {
    high[row] = scramble(high[row] ^ word);
    low[row] = scramble(low[row] + Math.imul(word, 0x9e3779b1) + high[row]);
  };
  const mixNumbers = (values: Float64Array): void =>
    values.forEach((value, row) => {
      // NaN and 0 each have several spellings in bits.
      number[0] = Number.isNaN(value) ? -Number.MAX_VALUE : value + 0;
      mix(row, words[0]);
      mix(row, words[1]);
    });
  const mixTexts = ({ offsets, bytes, nulls }: TextColumn): void => {
    for (let row = 0; row < count; row++) {
      if (!nulls?.[row]) for (let at = offsets[row]; at < offsets[row + 1]; at++) mix(row, bytes[at]);
      mix(row, nulls?.[row] ? -1 : -2);
    }
  };
  mixNumbers(times);
  for (const column of groups.flatMap(({ key, values }) => [...key, ...values])) {
    if (column.kind === 'number') mixNumbers(column.values);
    else mixTexts(asText(column));
  }
  return Float64Array.from(high, (word, row) => (word >>> 12) * 2 ** 32 + (low[row] >>> 0));
}

export class HistoryOverlap {
  /** `fingerprints` rise. One that has been matched has a half added, which keeps their order if the last goes first. */
  constructor(
    readonly fingerprints: Float64Array,
    private readonly latestMs: number,
  ) {}

  get bytes(): number {
    return this.fingerprints.byteLength;
  }

  /** Puts a 1 in `skip` for each event that the files have given already. */
  skipKnown(events: WindowEvents, skip: Uint8Array): void {
    if (!events.times.some((time) => time <= this.latestMs)) return;
    const known = this.fingerprints;
    fingerprintsOf(events).forEach((print, row) => {
      if (skip[row]) return;
      let [low, high] = [0, known.length];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (known[middle] <= print) low = middle + 1;
        else high = middle;
      }
      if (known[low - 1] !== print) return;
      known[low - 1] += 0.5;
      skip[row] = 1;
    });
  }
}
