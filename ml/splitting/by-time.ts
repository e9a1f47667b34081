/*
 * The latest rows are the test side, and rows of one instant stay together. The cut is an exact quantile, found with
 * no sort by radix selection: a double's bits are made to order as it does, and each of four passes settles sixteen.
 */
import { InputError, quote } from '../../core/errors.js';
import { remember } from '../../store/runs/steps.js';
import { asNumbers } from '../columns/column.js';
import { fieldOf, NUMERIC } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { dealt, survey, type Splitting } from './sides.js';

const DIGITS = 4;
const BASE = 2 ** 16;
const SIGN = BASE / 2;

const bits = new DataView(new ArrayBuffer(8));

/** Negative doubles order backwards, so all their bits are flipped. Of the others, only the sign is. */
const flip = (place: number, isNegative: boolean): number => (isNegative ? BASE - 1 : place === 0 ? SIGN : 0);

/** Counts the next digit of the values that start with the known ones. */
function tally(counts: Float64Array, values: Float64Array, known: readonly number[], name: string): void {
  for (const value of values) {
    if (Number.isNaN(value)) {
      throw new InputError(
        `split: column ${quote(name)} has a missing value, so that row has no place in time. Add it to clean.dropna, or fill it.`,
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

/** The digits of the value that has `rank` values before it. */
async function digitsOfRank(splitting: Splitting, name: string, rank: number): Promise<number[]> {
  const known: number[] = [];
  for (let rest = rank; known.length < DIGITS;) {
    const parts = await survey(splitting, `time-${known.length}`, name, async (columns) => {
      const counts = new Float64Array(BASE);
      for await (const column of columns) tally(counts, asNumbers(column), known, name);
      return counts;
    });
    const countOf = (digit: number): number => parts.reduce((sum, counts) => sum + counts[digit], 0);
    let digit = 0;
    while (rest >= countOf(digit)) rest -= countOf(digit++);
    known.push(digit);
  }
  return known;
}

export async function splitByTime(splitting: Splitting, name: string): Promise<Frame[]> {
  const { context, data, frame, testShare } = splitting;
  const { type } = fieldOf(frame.schema, name);
  if (!['timestamp', ...NUMERIC].includes(type))
    throw new InputError(
      `split: column ${quote(name)} has type ${type}. Cast it to timestamp, or name a column of times or numbers.`,
    );
  const rank = data.rows - Math.max(1, Math.round(data.rows * testShare));
  const digits = await remember(context.store, context.runId, `split-time-${data.id}`, () =>
    digitsOfRank(splitting, name, rank),
  );
  digits.forEach((digit, place) => bits.setUint16(2 * place, digit ^ flip(place, digits[0] < SIGN)));
  const cut = bits.getFloat64(0);
  return dealt(frame, [name], ([column]) =>
    Uint8Array.from(asNumbers(column), (time) => Number(time >= cut)),
  );
}
