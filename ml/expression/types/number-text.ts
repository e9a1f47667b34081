/* Numbers and booleans from text and back, as Spark's casts have them. */
import { spellDouble } from '../../spelling/spelling.js';
import { fitsIntegral, wrapped, type IntegralType } from './integers.js';

const DOUBLE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?[df]?$/i;
const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]{0,300})(?:\.([\da-f]{0,300}))?p([+-]?\d+)[df]?$/i;
const WHOLE = /^([+-]?)(?=[\d.])(\d*)(\.\d*)?$/;
const [SPACE, DELETE] = [0x20, 0x7f];
const LONGEST_BIGINT = 19;

/** Java takes every control character for a blank. Spark's own readers take DEL for one too. */
export function withoutBlanks(text: string, andDelete = false): string {
  const isBlank = (code: number): boolean => code <= SPACE || (andDelete && code === DELETE);
  let [start, end] = [0, text.length];
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

export function textToDouble(given: string): number | null {
  const text = withoutBlanks(given);
  if (DOUBLE.test(text)) return Number.parseFloat(text);
  if (/^[+-]?inf(?:inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^[+-]NaN$/.test(text) || /^nan$/i.test(text)) return NaN;
  const [found, sign, whole, fraction = '', exponent] = HEXADECIMAL.exec(text) ?? [];
  if (!found) return null;
  const magnitude = Number.parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return sign === '-' ? -magnitude : magnitude;
}

/** A fraction is dropped, or with `isExact` refused. */
export function textToIntegral(text: string, type: IntegralType, isExact: boolean): number | null {
  const [found, sign, whole, fraction] = WHOLE.exec(withoutBlanks(text, true)) ?? [];
  if (!found || (isExact && fraction)) return null;
  const digits = whole.length > LONGEST_BIGINT ? whole.replace(/^0+/, '') : whole;
  if (digits.length > LONGEST_BIGINT) return null;
  const value = Number(`${sign}0${digits}`) + 0;
  if (Number.isSafeInteger(value)) return fitsIntegral(value, type) ? value : null;
  const exact = BigInt(sign + digits);
  return fitsIntegral(exact, type) ? wrapped(exact, type) : null;
}

export function textToBoolean(text: string): boolean | null {
  const word = withoutBlanks(text, true);
  if (/^(?:t|true|y|yes|1)$/i.test(word)) return true;
  return /^(?:f|false|n|no|0)$/i.test(word) ? false : null;
}

/** The fewest digits that tell it from every other float. */
export function spellFloat(value: number): string {
  for (let digits = 1; Number.isFinite(value) && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return spellDouble(short);
  }
  return spellDouble(value);
}
