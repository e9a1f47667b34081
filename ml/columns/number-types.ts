/* The SQL types of the numbers in a file. */
import { INTEGRAL_KINDS, isWide, isWideBigint, SQL, WIDE_BIGINT, type SqlType } from './sql-type.js';

const MOST_DECIMAL_DIGITS = 38;

const rankOf = ({ kind }: SqlType): number => INTEGRAL_KINDS.findIndex((each) => each === kind);
const isWhole = (type: SqlType): boolean => (type.kind === 'decimal' ? type.scale === 0 : rankOf(type) >= 0);

export const isNumberType = (type: SqlType): boolean =>
  rankOf(type) >= 0 || type.kind === 'float' || type.kind === 'double' || type.kind === 'decimal';

/** A decimal that Spark has no type for counts as its column does. */
export function declaredDecimal(precision: number, scale: number): SqlType {
  if (scale >= 0 && scale <= precision && precision > 0 && precision <= MOST_DECIMAL_DIGITS)
    return { kind: 'decimal', precision, scale };
  return scale > 0 ? SQL.double : SQL.bigint;
}

/** As in Spark, an unsigned integer takes the next wider type. */
export function declaredInteger(bits: number, isSigned: boolean): SqlType {
  if (bits === 64 && !isSigned) return declaredDecimal(WIDE_BIGINT.precision, 0);
  return SQL[INTEGRAL_KINDS.at(Math.log2(bits / 8) + Number(!isSigned)) ?? 'bigint'];
}

/** What no decimal holds is text, so that it keeps every digit. */
export function typeOfWhole(value: bigint): SqlType {
  if (Number.isSafeInteger(Number(value))) return SQL.bigint;
  if (BigInt.asIntN(64, value) === value) return WIDE_BIGINT;
  const precision = Math.max(WIDE_BIGINT.precision, String(value < 0n ? -value : value).length);
  return precision > MOST_DECIMAL_DIGITS ? SQL.string : { ...WIDE_BIGINT, precision, wide: 'decimal' };
}

/** Whether a number is one of the type's, as far as a double can tell. */
export function holdsNumber(type: SqlType, value: number): boolean {
  if (type.kind === 'double' || type.kind === 'float') return true;
  if (type.kind !== 'decimal') {
    const bound = 2 ** (8 * 2 ** rankOf(type) - 1);
    return Number.isSafeInteger(value) && value >= -bound && value < bound;
  }
  const isInScale =
    type.scale === 0 ? Number.isSafeInteger(value) : Number(value.toFixed(type.scale)) === value;
  return isInScale && Math.abs(value) < 10 ** (type.precision - type.scale);
}

/** The type that holds the numbers of both. */
export function mergedNumberType(left: SqlType, right: SqlType): SqlType {
  const both = [left, right];
  const wide = both.some(isWide) && ({ wide: 'decimal' } as const);
  if (
    left.kind === 'decimal' &&
    right.kind === 'decimal' &&
    left.scale === right.scale &&
    !both.some(isWideBigint)
  )
    return { ...left, precision: Math.max(left.precision, right.precision), ...wide };
  if (!both.every(isWhole)) return left.kind === 'float' && right.kind === 'float' ? left : SQL.double;
  const decimal = both.find((type) => type.kind === 'decimal' && !isWideBigint(type));
  if (decimal?.kind === 'decimal')
    return { ...decimal, precision: Math.max(decimal.precision, WIDE_BIGINT.precision), ...wide };
  if (wide) return WIDE_BIGINT;
  return rankOf(left) > rankOf(right) ? left : right;
}
