/*
 * The latest rows are the test side, and rows of one instant stay together. The cut is an exact quantile, found with
 * no sort by radix selection: a double's bits are made to order as it does, and each of four passes settles sixteen.
 */
import { InputError, quote } from '../../core/errors.js';
import { asNumbers } from '../columns/column.js';
import { fieldOf, NUMERIC } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import type { Range } from '../runner/shard.js';
import { splitByMask } from './sides.js';

const DIGITS = 4;
const BASE = 2 ** 16;
const SIGN = BASE / 2;

const bits = new DataView(new ArrayBuffer(8));

/** Negative doubles order backwards, so all their bits are flipped. Of the others, only the sign is. */
const flip = (place: number, isNegative: boolean): number => (isNegative ? BASE - 1 : place === 0 ? SIGN : 0);

/** Counts the next digit of the values that start with the known ones. */
function tally(
  counts: Float64Array,
  values: Float64Array,
  known: readonly number[],
  name: string,
  column: string,
): void {
  for (const value of values) {
    if (Number.isNaN(value)) {
      throw new InputError(
        `split: column ${quote(name)} has a missing value${column === name ? '' : ', or a text that spells no time'}, so that row has no place in time. Add it to clean.dropna, or fill it.`,
      );
    }
    // Adding 0 turns -0 into 0.
    bits.setFloat64(0, value + 0);
    for (let place = 0; ; place++) {
      const digit = bits.getUint16(2 * place) ^ flip(place, value < 0);
      if (place === known.length) counts[digit]++;
      if (place === known.length || digit !== known[place]) break;
    }
  }
}

/** Text is read as a window reads its time. */
function withTimes(frame: Frame, name: string): { timed: Frame; column: string } {
  const { type } = fieldOf(frame.schema, name);
  if (['timestamp', ...NUMERIC].includes(type)) return { timed: frame, column: name };
  if (type !== 'string')
    throw new InputError(`split: column ${quote(name)} has type ${type}. Name a column of times or numbers.`);
  const column = `${name} (as a time)`;
  const expression = `timestamp(\`${name.replaceAll('`', '``')}\`)`;
  return { timed: frame.with({ op: 'compute', name: column, expression }), column };
}

/** Runs one pass on ranges that cover the partitions once. Passes are numbered from 0. */
type RunPass = (pass: number, count: (range: Range) => Promise<Float64Array>) => Promise<Float64Array[]>;

/** The digits of the earliest time on the test side, for a frame of so many `rows`. */
export async function findCut(
  frame: Frame,
  name: string,
  rows: number,
  testShare: number,
  runPass: RunPass,
): Promise<number[]> {
  const { timed, column } = withTimes(frame, name);
  const known: number[] = [];
  for (let rank = rows - Math.max(1, Math.round(rows * testShare)); known.length < DIGITS;) {
    const parts = await runPass(known.length, async (range) => {
      const counts = new Float64Array(BASE);
      for await (const { columns } of timed.partitions([column], range))
        tally(counts, asNumbers(columns[0]), known, name, column);
      return counts;
    });
    const countOf = (digit: number): number => parts.reduce((sum, counts) => sum + counts[digit], 0);
    let digit = 0;
    while (rank >= countOf(digit)) rank -= countOf(digit++);
    known.push(digit);
  }
  return known;
}

/** `digits` are what `findCut` gave. The rows of the `gapMs` before the cut are on neither side. */
export function splitByTime(frame: Frame, name: string, digits: readonly number[], gapMs = 0): Frame[] {
  digits.forEach((digit, place) => bits.setUint16(2 * place, digit ^ flip(place, digits[0] < SIGN)));
  const cut = bits.getFloat64(0);
  const { timed, column } = withTimes(frame, name);
  const sides = splitByMask(timed, [column], ([times]) =>
    Uint8Array.from(asNumbers(times), (time) => (time >= cut ? 1 : time >= cut - gapMs ? 2 : 0)),
  );
  return timed === frame ? sides : sides.map((side) => side.select(frame.columns));
}
