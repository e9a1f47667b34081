/*
 * What a column holds, as a value of the type that it has in an expression. An event may bring what that type has no
 * place for. It then fails its row, since training would have given the column another type.
 */
import { quote } from '../../../core/errors.js';
import { holdsNumber } from '../../columns/number-types.js';
import { isWideBigint, sqlTypeName, type DecimalType, type SqlType } from '../../columns/sql-type.js';
import type { Block } from '../terms/block.js';
import { RowFault } from '../terms/limits.js';
import type { Vector } from '../terms/vector.js';
import { decimalOfDouble, exactPowerOfTen, fitDecimal, parseDecimal } from './decimal.js';
import { BITS, isIntegral } from './integers.js';

export const MS_PER_DAY = 86_400_000;
/** A double keeps every decimal of so many digits. */
const EXACT_DIGITS = 15;

function unfit(value: unknown, type: SqlType): never {
  throw new RowFault(
    `${quote(value)} is no ${sqlTypeName(type)}, as the values were in training. Correct it, or cast the column and train again.`,
  );
}

export const roundedWhole = (value: number): string =>
  `a whole number of about ${value.toPrecision(3)} is too long to be held exactly. Train on rows that have such a number, or give the column the type string or double in columnTypes.`;

/** More places than the type has are rounded, as they would have been in the training file. */
function decimalOf(value: number, type: DecimalType): bigint {
  const unit = exactPowerOfTen(type.scale) ?? NaN;
  const digits = Math.round(value * unit);
  if (Math.abs(digits) < 10 ** Math.min(type.precision, EXACT_DIGITS) && digits / unit === value)
    return BigInt(digits);
  if (type.scale === 0 && !Number.isInteger(value)) unfit(value, type);
  if (type.scale === 0 && !Number.isSafeInteger(value)) throw new RowFault(roundedWhole(value));
  const decimal = decimalOfDouble(value);
  return (decimal && fitDecimal(decimal.digits, decimal.scale, type)) ?? unfit(value, type);
}

export function wideNumber(text: string, type: DecimalType): bigint {
  const whole = /^\s*([+-]?\d+)(?:\.0*)?\s*$/.exec(text);
  const decimal = whole && parseDecimal(whole[1]);
  const digits = decimal && fitDecimal(decimal.digits, decimal.scale, type);
  return digits === null || (isWideBigint(type) && BigInt.asIntN(64, digits) !== digits)
    ? unfit(text, type)
    : digits;
}

/** A bigint may be a mere guess from training's values, so it keeps a fraction. */
export function heldValue(value: number, type: SqlType): number | bigint {
  switch (type.kind) {
    case 'timestamp':
      return value * 1000;
    case 'date':
      if (value % MS_PER_DAY === 0) return value / MS_PER_DAY;
      throw new RowFault(
        `${new Date(value).toJSON()} has a time of day, and training had only dates. Give a date, or cast the column to timestamp and train again.`,
      );
    case 'float':
      return Math.fround(value);
    case 'decimal':
      return decimalOf(value, type);
    case 'bigint':
      if (Math.abs(value) > Number.MAX_SAFE_INTEGER) throw new RowFault(roundedWhole(value));
      return value;
    default:
      return isIntegral(type) && !holdsNumber(type, value) ? unfit(value, type) : value;
  }
}

function areWithin(numbers: Float64Array, count: number, type: SqlType): boolean {
  if (!isIntegral(type)) return false;
  const [bound, isNarrow] = [2 ** Math.min(BITS[type.kind] - 1, 53), type.kind !== 'bigint'];
  for (let row = 0; row < count; row++) {
    const value = numbers[row];
    if (Math.abs(value) >= bound || (isNarrow && Math.floor(value) < value)) return false;
  }
  return true;
}

/** Fills a vector from a block's rows of a column of numbers. */
export function loadHeld(
  vector: Vector,
  values: Float64Array,
  start: number,
  type: SqlType,
  block: Block,
  column: string,
): void {
  const { numbers, nulls } = vector;
  const { count } = block;
  if (!vector.holdsObjects) {
    const scale = type.kind === 'timestamp' ? 1000 : 1;
    for (let row = 0; row < count; row++) {
      const value = values[start + row];
      numbers[row] = value * scale;
      nulls[row] = Number(value !== value);
    }
    if (type.kind === 'double' || type.kind === 'timestamp' || type.kind === 'boolean') return;
    if (areWithin(numbers, count, type)) return;
  }
  for (let row = 0; row < count; row++) {
    const value = values[start + row];
    try {
      vector.set(row, Number.isNaN(value) ? null : heldValue(value, type));
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      block.fail(row, `in column ${quote(column)}, ${error.message}`);
      nulls[row] = 1;
    }
  }
}
