/* Spark's casts between text and dates or timestamps. Raw events carry their times as text, so the reading is by hand,
   and first tries the usual layout, where every field has a fixed place. */
import { civilOfDays, daysOfCivil, isCivilDate, isDateInRange } from './civil.js';
import { epochDays, microOfSecond, secondOfDay, SECONDS_IN_DAY, timestampOf } from './instants.js';
import { MOST_OFFSET, offsetOfLocal, zoneNamed } from './zones.js';

const [SPACE, PLUS, DASH, DOT, ZERO, COLON, LETTER_T, LETTER_Z, DELETE] = [
  32, 43, 45, 46, 48, 58, 84, 90, 127,
];
/** So low that a year with it in either half is negative. */
const NO_DIGITS = -10_000;
const ISO_DATE_LENGTH = 'yyyy-MM-dd'.length;
const ISO_TIME_LENGTH = 'yyyy-MM-dd HH:mm:ss'.length;
const TIME_OF_DAY = /^(?:T|\s*(?=\d\d?:))(\d(?:[\d\s:.+Z-]|UTC?|GMT){0,64})$/;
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

/** Negative unless both are digits. */
function twoDigits(text: string, place: number): number {
  const tens = text.charCodeAt(place) - ZERO;
  const ones = text.charCodeAt(place + 1) - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? NO_DIGITS : tens * 10 + ones;
}

/** Negative unless it is a time of day. */
function secondsOfClock(hour: number, minute: number, second: number): number {
  return (hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59
    ? -1
    : hour * 3600 + minute * 60 + second;
}

/** The offset of the zone that this part of the text names, where the clocks show `local`. */
function offsetNamed(text: string, start: number, stop: number, local: number): number | null {
  const sign = text.charCodeAt(start);
  if (stop - start === 6 && (sign === PLUS || sign === DASH) && text.charCodeAt(start + 3) === COLON) {
    const size = secondsOfClock(twoDigits(text, start + 1), twoDigits(text, start + 4), 0);
    if (size >= 0 && size <= MOST_OFFSET) return sign === PLUS ? size : 0 - size;
  }
  let first = start;
  while (text.charCodeAt(first) <= SPACE) first++;
  const zone = zoneNamed(text.slice(first, stop));
  return zone && offsetOfLocal(zone, local);
}

/** Reads what may follow the seconds: a fraction, and then a zone. */
function withEnding(
  text: string,
  start: number,
  stop: number,
  local: number,
  heedsZone = true,
): number | null {
  let place = start;
  let fraction = 0;
  if (place < stop && text.charCodeAt(place) === DOT) {
    for (place++; place < stop; place++) {
      const digit = text.charCodeAt(place) - ZERO;
      if (digit >>> 0 > 9) break;
      if (place - start <= MICROS_IN_DIGIT.length) fraction += digit * MICROS_IN_DIGIT[place - start - 1];
    }
  }
  const isUtc = place === stop || (place === stop - 1 && text.charCodeAt(place) === LETTER_Z);
  const offset = isUtc ? 0 : offsetNamed(text, place, stop, local);
  return offset === null ? null : timestampOf(heedsZone ? local - offset : local, fraction);
}

function parseAnyTimestamp(text: string, heedsZone = true): number | null {
  begin(text);
  const days = readDate(text, 6);
  if (days === null) return null;
  if (at === end) return timestampOf(days * SECONDS_IN_DAY, 0);
  at++;
  const hour = readDigits(text, 1, 2);
  const minute = at === end ? 0 : skip(text, COLON) ? readDigits(text, 1, 2) : -1;
  const second = at === end ? 0 : skip(text, COLON) ? readDigits(text, 1, 2) : -1;
  const clock = secondsOfClock(hour, minute, second);
  return clock < 0 ? null : withEnding(text, at, end, days * SECONDS_IN_DAY + clock, heedsZone);
}

/** The date of a text that starts with `yyyy-MM-dd` and then ends, or has a space or a T. Otherwise NaN. */
function leadingIsoDate(text: string): number {
  if (text.length < ISO_DATE_LENGTH || text.charCodeAt(4) !== DASH || text.charCodeAt(7) !== DASH) return NaN;
  const next = text.length === ISO_DATE_LENGTH ? SPACE : text.charCodeAt(ISO_DATE_LENGTH);
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  return (next === SPACE || next === LETTER_T) && year >= 0 && isCivilDate(year, month, day)
    ? daysOfCivil(year, month, day)
    : NaN;
}

/** Whatever follows a whole date and a space or a T is ignored. */
export function parseDate(text: string): number | null {
  const usual = leadingIsoDate(text);
  if (!Number.isNaN(usual)) return usual;
  begin(text);
  const days = readDate(text, 7);
  return days !== null && isDateInRange(days) ? days : null;
}

/** A time of day alone gives null: Spark would put it on today's date, which serving could not repeat. */
export function parseTimestamp(text: string): number | null {
  const { length } = text;
  if (length < ISO_TIME_LENGTH || text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON)
    return parseAnyTimestamp(text);
  const days = leadingIsoDate(text);
  const clock = secondsOfClock(twoDigits(text, 11), twoDigits(text, 14), twoDigits(text, 17));
  if (Number.isNaN(days) || clock < 0 || isBlank(text.charCodeAt(length - 1))) return parseAnyTimestamp(text);
  return withEnding(text, ISO_TIME_LENGTH, length, days * SECONDS_IN_DAY + clock);
}

/** For what needs no date. A time of day alone is put on 1 January 1970, unless it names a zone whose offset may change. */
export function parseClockTime(text: string): number | null {
  const micros = parseTimestamp(text);
  if (micros !== null) return micros;
  const clock = TIME_OF_DAY.exec(text);
  return clock && parseTimestamp(`1970-01-01 ${clock[1]}`);
}

/** The date and time as written, whatever zone follows them. */
export function parseLocalTimestamp(text: string): number | null {
  return parseAnyTimestamp(text, false);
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
