/* Exact decimals: a bigint of the digits, with the scale in the type. A literal such as `1.5` is one, as in Spark. */
import type { DecimalType } from '../../columns/sql-type.js';

export const MOST_DIGITS = 38;
const LEAST_ADJUSTED_SCALE = 6;
/** Past this, a value is zero or too large in every decimal type and as a double. */
const FARTHEST_SCALE = 1000;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i;

export interface Decimal {
  readonly digits: bigint;
  readonly scale: number;
}

export type Rounding = 'half-up' | 'half-even' | 'floor' | 'ceiling' | 'down';

const powers: bigint[] = [];
export const powerOfTen = (exponent: number): bigint => (powers[exponent] ??= 10n ** BigInt(exponent));

export function decimalType(precision: number, scale: number): DecimalType {
  return {
    kind: 'decimal',
    precision: Math.min(precision, MOST_DIGITS),
    scale: Math.min(scale, MOST_DIGITS),
  };
}

/** Where a result needs too many digits, Spark gives up those after the point, but for six. */
export function adjustedDecimalType(precision: number, scale: number): DecimalType {
  if (precision <= MOST_DIGITS) return decimalType(precision, scale);
  const room = MOST_DIGITS - (precision - scale);
  return decimalType(MOST_DIGITS, Math.max(room, Math.min(scale, LEAST_ADJUSTED_SCALE)));
}

export function divideRounding(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const [quotient, remainder] = [dividend / divisor, dividend % divisor];
  if (remainder === 0n || rounding === 'down') return quotient;
  const sign = dividend < 0n === divisor < 0n ? 1n : -1n;
  if (rounding === 'floor') return sign < 0n ? quotient - 1n : quotient;
  if (rounding === 'ceiling') return sign > 0n ? quotient + 1n : quotient;
  const excess = 2n * (remainder < 0n ? -remainder : remainder) - (divisor < 0n ? -divisor : divisor);
  const goesUp = excess > 0n || (excess === 0n && (rounding === 'half-up' || quotient % 2n !== 0n));
  return goesUp ? quotient + sign : quotient;
}

export function rescale(digits: bigint, from: number, to: number, rounding: Rounding = 'half-up'): bigint {
  const shift = Math.max(-2 * FARTHEST_SCALE, Math.min(to - from, 2 * FARTHEST_SCALE));
  return shift >= 0 ? digits * powerOfTen(shift) : divideRounding(digits, powerOfTen(-shift), rounding);
}

/** Null if it has too many digits before the point. */
export function fitDecimal(digits: bigint, scale: number, type: DecimalType): bigint | null {
  const fitted = scale === type.scale ? digits : rescale(digits, scale, type.scale);
  const bound = powerOfTen(type.precision);
  return fitted < bound && fitted > -bound ? fitted : null;
}

/** Digits far beyond what any type holds are dropped, so that a long text costs no more than its reading. */
export function parseDecimal(text: string): Decimal | null {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (whole + fraction === '') return null;
  const all = (whole + fraction).replace(/^0+/, '');
  const kept = all.slice(0, FARTHEST_SCALE);
  const scale = fraction.length - Number(exponent) - (all.length - kept.length);
  return { digits: BigInt(`${sign === '-' ? sign : ''}0${kept}`), scale };
}

/** By its shortest spelling, as the JVM does: 0.1 is one tenth. Null for NaN and the infinities. */
export function decimalOfDouble(value: number): Decimal | null {
  return Number.isSafeInteger(value) ? { digits: BigInt(value), scale: 0 } : parseDecimal(String(value));
}

const EXACT_POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Undefined where the power is no exact double. */
export const exactPowerOfTen = (exponent: number): number | undefined => EXACT_POWERS[exponent];

export function decimalToDouble(digits: bigint, scale: number): number {
  const [whole, power] = [Number(digits), exactPowerOfTen(scale)];
  // One division of exact operands rounds once.
  return power && Number.isSafeInteger(whole) ? whole / power : Number(`${digits}e${-scale}`);
}

/** As Java's BigDecimal, which turns to an exponent below a millionth. */
export function spellDecimal(digits: bigint, scale: number): string {
  if (digits < 0n) return `-${spellDecimal(-digits, scale)}`;
  const text = String(digits);
  const exponent = text.length - 1 - scale;
  if (exponent < -6) return `${text[0]}${text.length > 1 ? '.' : ''}${text.slice(1)}E${exponent}`;
  const padded = text.padStart(scale + 1, '0');
  return scale === 0 ? text : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}
