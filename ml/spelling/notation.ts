/*
 * What a cell could mean. `3.750` is a number in two notations and `01/02/2024` a date in two, so a cell alone says only
 * which notations it fits. Its column is then read in one that all of its cells fit.
 */
import { readDate } from './dates.js';
import { parseText } from './spelling.js';

export const POINT = 1;
export const COMMA = 2;
export const BOOLEAN = 4;
export const DAY_FIRST = 8;
export const MONTH_FIRST = 16;
export const NUMBERS = POINT | COMMA;
export const TIMES = DAY_FIRST | MONTH_FIRST;
export const NOTATIONS = NUMBERS | BOOLEAN | TIMES;

/** It has no fraction where the decimal mark is a point, or where it is a comma. */
export const WHOLE_WITH_POINT = 32;
export const WHOLE_WITH_COMMA = 64;
/** Its two notations give different values. */
export const TWO_WAYS = 128;
/** A number would lose something of it: a leading zero, or the last digits of a huge integer. */
export const CODE = 256;
/** It is a number with points between its thousands, but also an IP address. */
export const ADDRESS = 512;

export interface Meaning {
  /** The notations that it fits, and the other bits above. 0 for mere text. */
  readonly traits: number;
  /** Its value with a decimal point or the day first, and with a decimal comma or the month first. */
  readonly first: number;
  readonly second: number;
}

const TEXT: Meaning = { traits: 0, first: NaN, second: NaN };

function numberPattern(mark: string, otherMark: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}(?<gap>[${otherMark} \u00a0\u202f\u2009'’])\d{3}(?:\k<gap>\d{3})*`;
  // India groups by two above the thousands.
  const lakhs = mark === '.' ? String.raw`|[1-9]\d?(?:,\d\d)+,\d{3}` : '';
  return new RegExp(
    String.raw`^(?<sign>[+-]?)(?<whole>\d*|${grouped}${lakhs})(?<rest>(?:[${mark}]\d*)?(?:e[+-]?\d+)?)$`,
    'i',
  );
}

const WITH_POINT = numberPattern('.', ',');
const WITH_COMMA = numberPattern(',', '.');
const IP_ADDRESS = /^((25[0-5]|2[0-4]\d|1?\d?\d)(\.(?=\d)|$)){4}$/;
const FULL_WIDTH = /[＋－．０-９−]/g;

function readNumber(
  text: string,
  pattern: RegExp,
  fits: number,
  isWhole: number,
): [traits: number, value: number] {
  const parts = pattern.exec(text)?.groups;
  if (!parts) return [0, NaN];
  const digits = parts.whole.replace(/\D/g, '');
  const value = Number(parts.sign + digits + parts.rest.replace(',', '.'));
  if (Number.isNaN(value)) return [0, NaN];
  const traits = fits | (/^0\d/.test(digits) ? CODE : 0);
  if (parts.rest !== '') return [traits, value];
  // Integers have no negative zero.
  return [traits | (Number.isSafeInteger(value) ? isWhole : CODE), value + 0];
}

function eitherWay(traits: number, first: number, second: number): Meaning {
  const differ = first !== second && !Number.isNaN(first) && !Number.isNaN(second);
  return { traits: traits | (differ ? TWO_WAYS : 0), first, second };
}

/** Whether a file's text stands for no value, in a column that is not text. */
export function isGap(text: string): boolean {
  return Number.isNaN(parseText(text, 'double'));
}

/** Undefined for a missing value. */
export function meaningOf(cell: string, isDateOrderGiven = false): Meaning | undefined {
  const text = cell.trim().replace(FULL_WIDTH, (sign) => (sign === '−' ? '-' : sign.normalize('NFKC')));
  if (!/\d/.test(text)) {
    const number = parseText(text, 'double');
    if (number !== undefined) return Number.isNaN(number) ? undefined : eitherWay(NUMBERS, number, number);
    const boolean = parseText(text, 'boolean');
    return boolean === undefined ? TEXT : eitherWay(BOOLEAN, boolean, boolean);
  }
  const [withPoint, first] = readNumber(text, WITH_POINT, POINT, WHOLE_WITH_POINT);
  const [withComma, second] = readNumber(text, WITH_COMMA, COMMA, WHOLE_WITH_COMMA);
  if (withComma && !withPoint && IP_ADDRESS.test(text)) return eitherWay(withComma | ADDRESS, first, second);
  if (withPoint | withComma) return eitherWay(withPoint | withComma, first, second);

  const iso = parseText(text, 'timestamp');
  const [dayFirst, monthFirst] = iso === undefined ? readDate(text, isDateOrderGiven) : [iso, iso];
  const fits = (dayFirst === undefined ? 0 : DAY_FIRST) | (monthFirst === undefined ? 0 : MONTH_FIRST);
  return eitherWay(fits, dayFirst ?? NaN, monthFirst ?? NaN);
}

/** A cell's value in the preferred notation, or else in the one that it fits. */
export function valueOf({ traits, first, second }: Meaning, preferred: number): number {
  const fitting = traits & preferred || traits;
  return fitting & (POINT | DAY_FIRST | BOOLEAN) ? first : second;
}
