/* Moving a time by so many units, and counting the units between two. */
import { SQL } from '../../../columns/sql-type.js';
import { civilOfDays, daysInMonth, floorMod, weekdayOf } from '../../calendar/civil.js';
import {
  epochDays,
  exactMicros,
  fromExactMicros,
  microOfSecond,
  MICROS_IN_SECOND,
  plusMicros,
  secondOfDay,
  SECONDS_IN_DAY,
} from '../../calendar/instants.js';
import { WEEKDAY_NAMES } from '../../calendar/names.js';
import { valueTerm, vectorTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { wrapped } from '../../types/integers.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { dayCount, checkedWhole } from './arguments.js';
import { datePlusMonths, heldMicros, timestampPlusMonths } from './range.js';
import { SHIFT_UNITS, type TimeUnit } from './units.js';

const WEEKDAYS = new Map(
  WEEKDAY_NAMES.flatMap((name, weekday) =>
    [2, 3, name.length].map((length) => [name.slice(0, length).toUpperCase(), weekday] as const),
  ),
);

/** It wraps round at 32 bits, as Spark's does. */
export function shiftedDate(date: Term, days: Term, sign: 1 | -1): Term {
  return valueTerm(
    SQL.date,
    [date, days],
    (start: number, count: number) => (start + sign * checkedWhole(count)) | 0,
  );
}

function shiftingByDays(name: string, help: string, sign: 1 | -1, alias?: string): SqlFunction {
  return declare({
    name,
    aliases: alias ? [alias] : [],
    takes: ['day: date', 'days: any'],
    gives: 'date',
    help,
    bind: (call) => shiftedDate(call.args[0], dayCount(call, 1), sign),
  });
}

function monthsBetween(end: number, start: number, rounds = true): number {
  const [last, first] = [civilOfDays(epochDays(end)), civilOfDays(epochDays(start))];
  const months = (last.year - first.year) * 12 + last.month - first.month;
  if (
    last.day === first.day ||
    [last, first].every(({ year, month, day }) => day === daysInMonth(year, month))
  )
    return months;
  const seconds = (last.day - first.day) * SECONDS_IN_DAY + secondOfDay(end) - secondOfDay(start);
  const exact = months + seconds / (31 * SECONDS_IN_DAY);
  return rounds ? Math.round(exact * 1e8) / 1e8 + 0 : exact;
}

/** A month has passed once its day and its time of day come round again. */
function wholeMonths(start: number, end: number): number {
  const timeOfDay = (micros: number): number =>
    secondOfDay(micros) * MICROS_IN_SECOND + microOfSecond(micros);
  const [startDay, endDay] = [epochDays(start), epochDays(end)];
  const direction = Math.sign(endDay - startDay);
  const fallsShort = direction * (timeOfDay(end) - timeOfDay(start)) < 0;
  const [first, last] = [civilOfDays(startDay), civilOfDays(fallsShort ? endDay - direction : endDay)];
  return Math.trunc((last.year - first.year) * 12 + last.month - first.month + (last.day - first.day) / 32);
}

function unitArgument(call: Call, units: ReadonlyMap<string, TimeUnit>): TimeUnit {
  const name = call.constant(0);
  const unit = typeof name === 'string' ? units.get(name.toUpperCase()) : undefined;
  return (
    unit ?? call.refuse(`${call.name} has no such unit. Its units are ${[...units.keys()].join(', ')}.`, 0)
  );
}

function adder({ counts, size }: TimeUnit): (micros: number, count: number) => number {
  if (counts === 'months') return (micros, count) => timestampPlusMonths(micros, count * size);
  return (micros, count) =>
    heldMicros(
      Number.isSafeInteger(count * size)
        ? plusMicros(micros, count * size)
        : fromExactMicros(exactMicros(micros) + BigInt(count) * BigInt(size)),
    );
}

function counter({ counts, size }: TimeUnit): (start: number, end: number) => number {
  if (counts === 'months') return (start, end) => Math.trunc(wholeMonths(start, end) / size) + 0;
  return (start, end) =>
    Number.isSafeInteger(Math.abs(start) + Math.abs(end))
      ? Math.trunc((end - start) / size) + 0
      : wrapped((exactMicros(end) - exactMicros(start)) / BigInt(size), { kind: 'bigint' });
}

const UNITS_TO_ADD = new Map(
  [...SHIFT_UNITS].flatMap(([name, unit]) =>
    (name === 'DAY' ? [name, 'DAYOFYEAR'] : [name]).map((each) => [each, unit] as const),
  ),
);

export const SHIFTING_FUNCTIONS: readonly SqlFunction[] = [
  shiftingByDays('date_add', 'The date so many days later.', 1, 'dateadd'),
  shiftingByDays('date_sub', 'The date so many days earlier.', -1),
  declare({
    name: 'datediff',
    aliases: ['date_diff'],
    takes: ['end: date', 'start: date'],
    gives: 'int',
    help: 'The days from start to end.',
    bind: ({ args }) =>
      vectorTerm(SQL.int, args, ({ numbers }, [{ numbers: end }, { numbers: start }], { count }) => {
        for (let row = 0; row < count; row++) numbers[row] = (end[row] - start[row]) | 0;
      }),
  }),
  declare({
    name: 'add_months',
    takes: ['day: date', 'months: int'],
    gives: 'date',
    help: 'The date so many months later. A day that the month lacks becomes its last.',
    value: (days, months) => datePlusMonths(days, checkedWhole(months)),
  }),
  declare({
    name: 'months_between',
    takes: ['end: timestamp', 'start: timestamp', 'round?: boolean'],
    gives: 'double',
    help: 'The months from start to end, with a fraction of 31 days. It is rounded to 8 places unless round is false.',
    value: monthsBetween,
  }),
  declare({
    name: 'last_day',
    takes: ['day: date'],
    gives: 'date',
    help: 'The last day of the month.',
    value: (days) => {
      const { year, month, day } = civilOfDays(days);
      return (days - day + daysInMonth(year, month)) | 0;
    },
  }),
  declare({
    name: 'next_day',
    takes: ['day: date', 'weekday: string'],
    gives: 'date',
    help: "The first later date on a weekday such as 'Mo', 'Mon' or 'Monday'. Missing for any other text.",
    value: (days, name) => {
      const weekday = WEEKDAYS.get(name.toUpperCase());
      return weekday === undefined ? null : (days + 1 + floorMod(weekday - weekdayOf(days + 1), 7)) | 0;
    },
  }),
  declare({
    name: 'timestampadd',
    usage: 'timestampadd(UNIT, count, time)',
    takes: ['unit: string', 'count: bigint', 'time: timestamp'],
    gives: 'timestamp',
    help: `The time so many units later: ${[...SHIFT_UNITS.keys()].join(', ')}.`,
    prepare: (call) => {
      const add = adder(unitArgument(call, UNITS_TO_ADD));
      return (_, count, micros) => add(micros, checkedWhole(count));
    },
  }),
  declare({
    name: 'timestampdiff',
    usage: 'timestampdiff(UNIT, start, end)',
    takes: ['unit: string', 'start: timestamp', 'end: timestamp'],
    gives: 'bigint',
    help: 'The whole units from start to end.',
    prepare: (call) => {
      const count = counter(unitArgument(call, SHIFT_UNITS));
      return (_, start, end) => count(start, end);
    },
  }),
];
