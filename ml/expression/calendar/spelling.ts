/* Spark's casts between text and dates or timestamps. Raw events carry their times as text, so the reading is by hand. */
import { civilOfDays, daysOfCivil, isCivilDate, isDateInRange } from './civil.js';
import { epochDays, microOfSecond, secondOfDay, SECONDS_IN_DAY, timestampOf } from './instants.js';
import { offsetOfLocal, zoneNamed } from './zones.js';

const [SPACE, PLUS, DASH, DOT, ZERO, COLON, LETTER_T, LETTER_Z, DELETE] = [
  32, 43, 45, 46, 48, 58, 84, 90, 127,
];
const MICROS_IN_DIGIT = [100_000, 10_000, 1000, 100, 10, 1];

/** The place in the text that is being read, and where the text ends once its blanks are off. */
let at = 0;
let end = 0;

function isBlank(code: number): boolean {
  return code <= SPACE || code === DELETE;
}

function begin(text: string): void {
  at = 0;
  end = text.length;
  while (at < end && isBlank(text.charCodeAt(at))) at++;
  while (at < end && isBlank(text.charCodeAt(end - 1))) end--;
}

function skip(text: string, code: number): boolean {
  if (at === end || text.charCodeAt(at) !== code) return false;
  at++;
  return true;
}

/** -1 if the digits are too few or too many. */
function readDigits(text: string, least: number, most: number): number {
  const start = at;
  let value = 0;
  for (; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) break;
    value = (value * 10 + digit) | 0;
  }
  return at - start < least || at - start > most ? -1 : value;
}

/** A year, a year and a month, or a whole date. Only the last may have more after it, beyond a space or a T. */
function readDate(text: string, yearDigits: number): number | null {
  const negative = !skip(text, PLUS) && skip(text, DASH);
  const digits = readDigits(text, 4, yearDigits);
  if (digits < 0) return null;
  const year = negative ? 0 - digits : digits;
  const month = at === end ? 1 : skip(text, DASH) ? readDigits(text, 1, 2) : -1;
  const day = at === end ? 1 : skip(text, DASH) ? readDigits(text, 1, 2) : -1;
  if (!isCivilDate(year, month, day)) return null;
  if (at < end && text.charCodeAt(at) !== SPACE && text.charCodeAt(at) !== LETTER_T) return null;
  return daysOfCivil(year, month, day);
}

function readFraction(text: string): number {
  let micros = 0;
  for (let place = 0; at < end; at++, place++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) break;
    if (place < MICROS_IN_DIGIT.length) micros += digit * MICROS_IN_DIGIT[place];
  }
  return micros;
}

/** The offset of the zone that the rest of the text names, where the clocks show `local`. */
function readOffset(text: string, local: number): number | null {
  const first = text.charCodeAt(at);
  if (end - at === 1 && first === LETTER_Z) return 0;
  while (text.charCodeAt(at) <= SPACE) at++;
  const zone = zoneNamed(text.slice(at, end));
  return zone && offsetOfLocal(zone, local);
}

/** Whatever follows a whole date and a space or a T is ignored. */
export function parseDate(text: string): number | null {
  begin(text);
  const days = readDate(text, 7);
  return days !== null && isDateInRange(days) ? days : null;
}

/** A time of day alone gives null: Spark would put it on today's date, which serving could not repeat. */
export function parseTimestamp(text: string): number | null {
  begin(text);
  const days = readDate(text, 6);
  if (days === null) return null;
  if (at === end) return timestampOf(days * SECONDS_IN_DAY, 0);
  at++;
  const hour = readDigits(text, 1, 2);
  const minute = at === end ? 0 : skip(text, COLON) ? readDigits(text, 1, 2) : -1;
  const second = at === end ? 0 : skip(text, COLON) ? readDigits(text, 1, 2) : -1;
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return null;
  const local = days * SECONDS_IN_DAY + hour * 3600 + minute * 60 + second;
  const fraction = skip(text, DOT) ? readFraction(text) : 0;
  const offset = at === end ? 0 : readOffset(text, local);
  return offset === null ? null : timestampOf(local - offset, fraction);
}

export function zeroPadded(value: number, width: number): string {
  return String(value).padStart(width, '0');
}

/** With its point and no zeros at the end, or nothing. */
export function spellFraction(micros: number): string {
  return micros === 0 ? '' : `.${zeroPadded(micros, 6).replace(/0+$/, '')}`;
}

export function spellDate(days: number): string {
  const { year, month, day } = civilOfDays(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${zeroPadded(Math.abs(year), 4)}-${zeroPadded(month, 2)}-${zeroPadded(day, 2)}`;
}

export function spellTimestamp(micros: number): string {
  const seconds = secondOfDay(micros);
  const clock = `${zeroPadded(Math.floor(seconds / 3600), 2)}:${zeroPadded(Math.floor(seconds / 60) % 60, 2)}:${zeroPadded(seconds % 60, 2)}`;
  return `${spellDate(epochDays(micros))} ${clock}${spellFraction(microOfSecond(micros))}`;
}
