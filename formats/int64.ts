import { InputError, quote } from '../core/errors.js';

const WORD = 2 ** 32;

/** Whole numbers as 64-bit integers, a half at a time, so that no BigInt is made. A missing value becomes 0. */
export function toInt64(values: Float64Array, columnName: string): BigInt64Array {
  const halves = new Int32Array(values.length * 2);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    if (!Number.isInteger(value) || Math.abs(value) >= 2 ** 63) {
      throw new InputError(
        `column ${quote(columnName)} holds ${value}, which is no 64-bit integer. Cast the column to double.`,
      );
    }
    const high = Math.floor(value / WORD);
    halves[2 * row] = value - high * WORD;
    halves[2 * row + 1] = high;
  }
  return new BigInt64Array(halves.buffer);
}

export function fromInt64(integers: BigInt64Array, length: number): Float64Array {
  const halves = new Int32Array(integers.buffer, integers.byteOffset, length * 2);
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = halves[2 * row + 1] * WORD + (halves[2 * row] >>> 0);
  return values;
}
