/* Intervals as SQL writes them. One of years and months is a count of months, and any other a count of microseconds. */
import { InputError } from '../../../core/errors.js';
import { INTERVAL_UNITS, type IntervalType, type IntervalUnit } from '../../columns/sql-type.js';
import { exactMicros, fromExactMicros, MICROS_IN_DAY, MICROS_IN_SECOND } from './instants.js';
import { spellFraction, zeroPadded } from './spelling.js';

export interface Interval {
  readonly type: IntervalType;
  readonly value: number;
}

export const YEAR_TO_MONTH: IntervalType = { kind: 'interval', from: 'year', to: 'month' };
export const DAY_TO_SECOND: IntervalType = { kind: 'interval', from: 'day', to: 'second' };

const SIZES: Readonly<Record<IntervalUnit, number>> = {
  year: 12,
  month: 1,
  day: MICROS_IN_DAY,
  hour: 3600 * MICROS_IN_SECOND,
  minute: 60 * MICROS_IN_SECOND,
  second: MICROS_IN_SECOND,
};

/** The words that may follow an amount, each with the unit that it gives the interval's type. */
const WORDS = new Map<string, { unit: IntervalUnit; size: number }>([
  ...INTERVAL_UNITS.map((unit) => [unit, { unit, size: SIZES[unit] }] as const),
  ['week', { unit: 'day', size: 7 * MICROS_IN_DAY }],
  ['millisecond', { unit: 'second', size: 1000 }],
  ['microsecond', { unit: 'second', size: 1 }],
]);

/** What stands before a unit's digits when a larger unit leads. */
const SEPARATORS: Partial<Record<IntervalUnit, string>> = { month: '-', hour: ' ', minute: ':', second: ':' };

/** In months or in microseconds. */
export function unitSize(unit: IntervalUnit): number {
  return SIZES[unit];
}

export function countsMonths({ from }: IntervalType): boolean {
  return from === 'year' || from === 'month';
}

export function isIntervalUnit(word: string): boolean {
  return WORDS.has(singular(word));
}

/** The least type that has all these units. */
function intervalTypeOver(units: readonly IntervalUnit[]): IntervalType {
  const ordered = INTERVAL_UNITS.filter((unit) => units.includes(unit));
  return { kind: 'interval', from: ordered[0], to: ordered[ordered.length - 1] };
}

/** `INTERVAL 1 DAY 2 HOURS`, or `INTERVAL '1' DAY`. */
export function intervalOfParts(parts: readonly (readonly [amount: string, unit: string])[]): Interval {
  const units: IntervalUnit[] = [];
  let total = 0n;
  for (const [amount, word] of parts) {
    const meaning = WORDS.get(singular(word));
    if (!meaning)
      throw new InputError(
        `"${word}" is no unit of an interval. The units are ${[...WORDS.keys()].join(', ')}.`,
      );
    const match = /^([+-]?)\s*(?=\.?\d)(\d*)(?:\.(\d{0,9}))?$/.exec(amount.trim());
    if (!match) throw new InputError(`"${amount}" is no amount of an interval. Write a number, such as 3.`);
    const [, sign, whole, fraction = ''] = match;
    if (amount.includes('.') && singular(word) !== 'second') {
      throw new InputError(
        `only an interval's seconds may have a fraction. Write ${amount} ${word} in a smaller unit.`,
      );
    }
    const size = BigInt(whole) * BigInt(meaning.size) + microsOfFraction(fraction);
    total += sign === '-' ? -size : size;
    units.push(meaning.unit);
  }
  const type = intervalTypeOver(units);
  if (countsMonths(type) && type.to !== 'year' && type.to !== 'month') {
    throw new InputError(
      'an interval cannot have both years or months and smaller units. Add two intervals in turn.',
    );
  }
  return held(total, type);
}

/** `INTERVAL '1 day 2 hours'`, or with units `INTERVAL '1 02:03' DAY TO MINUTE`. */
export function intervalOfText(text: string, from?: string, to?: string): Interval {
  if (from !== undefined)
    return to === undefined ? intervalOfParts([[text, from]]) : intervalOfFields(text, from, to);
  const words = text
    .trim()
    .replace(/^interval\s+/i, '')
    .replace(/(^|\s)([+-])\s+/g, '$1$2')
    .split(/\s+/);
  if (words.length % 2 === 1) {
    throw new InputError(`'${text}' is no interval. Give each amount its unit, as in '1 day 2 hours'.`);
  }
  return intervalOfParts(
    words.flatMap((amount, i) => (i % 2 === 0 ? [[amount, words[i + 1]] as const] : [])),
  );
}

export function spellInterval(value: number, type: IntervalType): string {
  let rest = exactMicros(Math.abs(value));
  let text = value < 0 ? '-' : '';
  for (const unit of unitsOfInterval(type)) {
    const size = BigInt(SIZES[unit]);
    if (unit !== type.from) text += SEPARATORS[unit] ?? '';
    text += zeroPadded(Number(rest / size), countsMonths(type) || unit === 'day' ? 1 : 2);
    rest %= size;
  }
  if (type.to === 'second') text += spellFraction(Number(rest));
  return `INTERVAL '${text}' ${(type.from === type.to ? type.from : `${type.from} to ${type.to}`).toUpperCase()}`;
}

function intervalOfFields(text: string, from: string, to: string): Interval {
  const [first, last] = [from, to].map((word) =>
    INTERVAL_UNITS.findIndex((unit) => unit === word.toLowerCase()),
  );
  const range = `${from} TO ${to}`.toUpperCase();
  if (first < 0 || last <= first || (first < 2 && last >= 2)) {
    throw new InputError(
      `no interval runs from ${range}. Use YEAR TO MONTH, or two of DAY, HOUR, MINUTE and SECOND, in that order.`,
    );
  }
  const type: IntervalType = { kind: 'interval', from: INTERVAL_UNITS[first], to: INTERVAL_UNITS[last] };
  const units = unitsOfInterval(type);
  const digits = countsMonths(type) ? '(\\d+)' : '(\\d{1,2})';
  const fields = units.map((unit, i) => (i === 0 ? '(\\d+)' : `${SEPARATORS[unit] ?? ''}${digits}`)).join('');
  const match = new RegExp(`^([+-]?)${fields}${type.to === 'second' ? '(?:\\.(\\d{1,9}))?' : ''}$`).exec(
    text.trim(),
  );
  if (!match || units.some((unit, i) => i > 0 && Number(match[i + 2]) * SIZES[unit] >= SIZES[units[i - 1]])) {
    const example = spellInterval(
      units.reduce((sum, unit, i) => sum + (i + 1) * SIZES[unit], 0),
      type,
    );
    throw new InputError(`'${text}' is no interval of ${range}. Write one like ${example}.`);
  }
  const fraction = microsOfFraction(match.at(units.length + 2) ?? '');
  const size = units.reduce((sum, unit, i) => sum + BigInt(match[i + 2]) * BigInt(SIZES[unit]), fraction);
  return held(match[1] === '-' ? -size : size, type);
}

function held(total: bigint, type: IntervalType): Interval {
  const value = fromExactMicros(total);
  if (value === null || exactMicros(value) !== total || (countsMonths(type) && value !== (value | 0))) {
    throw new InputError('the interval is too long to be held exactly. Use a shorter one.');
  }
  return { type, value };
}

export function unitsOfInterval({ from, to }: IntervalType): IntervalUnit[] {
  return INTERVAL_UNITS.slice(INTERVAL_UNITS.indexOf(from), INTERVAL_UNITS.indexOf(to) + 1);
}

function microsOfFraction(digits: string): bigint {
  return BigInt(digits.padEnd(6, '0').slice(0, 6));
}

function singular(word: string): string {
  return word.toLowerCase().replace(/s$/, '');
}
