/* The parts of a date or a timestamp. The hot ones each have a loop of their own, into which the calendar is inlined. */
import { SQL } from '../../../columns/sql-type.js';
import { civilOfDays, dayOfYear, thursdayOfWeek, weekdayOf } from '../../calendar/civil.js';
import { secondOfDay } from '../../calendar/instants.js';
import { MONTH_NAMES, shortNames, WEEKDAY_NAMES } from '../../calendar/names.js';
import { numberTerm, vectorTerm, type VectorKernel } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { declare, type SqlFunction } from '../declaration.js';
import { clockTime } from './arguments.js';

export interface TimeField {
  readonly of: 'date' | 'timestamp';
  readonly term: (time: Term) => Term;
}

function looped(of: TimeField['of'], kernel: VectorKernel): TimeField {
  return { of, term: (time) => vectorTerm(SQL.int, [time], kernel) };
}

function computed(of: TimeField['of'], compute: (time: number) => number): TimeField {
  return { of, term: (time) => numberTerm(SQL.int, time, compute) };
}

export const TIME_FIELDS = {
  year: looped('date', ({ numbers }, [{ numbers: days }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = civilOfDays(days[row] | 0).year;
  }),
  month: looped('date', ({ numbers }, [{ numbers: days }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = civilOfDays(days[row] | 0).month;
  }),
  day: looped('date', ({ numbers }, [{ numbers: days }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = civilOfDays(days[row] | 0).day;
  }),
  dayofweek: looped('date', ({ numbers }, [{ numbers: days }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = weekdayOf(days[row] + 1) + 1;
  }),
  hour: looped('timestamp', ({ numbers }, [{ numbers: micros }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = ((secondOfDay(micros[row]) | 0) / 3600) | 0;
  }),
  quarter: computed('date', (days) => Math.ceil(civilOfDays(days).month / 3)),
  weekday: computed('date', weekdayOf),
  isoWeekday: computed('date', (days) => weekdayOf(days) + 1),
  dayofyear: computed('date', dayOfYear),
  weekofyear: computed('date', (days) => Math.ceil(dayOfYear(thursdayOfWeek(days)) / 7)),
  yearOfWeek: computed('date', (days) => civilOfDays(thursdayOfWeek(days)).year),
  minute: computed('timestamp', (micros) => (((secondOfDay(micros) | 0) / 60) | 0) % 60),
  second: computed('timestamp', (micros) => (secondOfDay(micros) | 0) % 60),
};

function field(name: keyof typeof TIME_FIELDS, help: string, alias?: string): SqlFunction {
  const { of, term } = TIME_FIELDS[name];
  return declare({
    name,
    aliases: alias ? [alias] : [],
    takes: [of === 'date' ? 'day: date' : 'time: any'],
    gives: 'int',
    help,
    bind: (call) => term(of === 'date' ? call.args[0] : clockTime(call, 0)),
  });
}

const [SHORT_WEEKDAYS, SHORT_MONTHS] = [WEEKDAY_NAMES, MONTH_NAMES].map(shortNames);

export const TIME_FIELD_FUNCTIONS: readonly SqlFunction[] = [
  field('year', 'The year.'),
  field('quarter', 'The quarter of the year, from 1 to 4.'),
  field('month', 'The month, from 1 to 12.'),
  field('day', 'The day of the month.', 'dayofmonth'),
  field('dayofweek', 'From 1 for Sunday to 7 for Saturday.'),
  field('weekday', 'From 0 for Monday to 6 for Sunday.'),
  field('dayofyear', 'From 1 to 366.'),
  field('weekofyear', 'The ISO week, from 1 to 53. It starts on a Monday, and week 1 has 4 January.'),
  field('hour', 'The hour in UTC, from 0 to 23.'),
  field('minute', 'The minute of the hour.'),
  field('second', 'The second of the minute, without its fraction.'),
  declare({
    name: 'dayname',
    takes: ['day: date'],
    gives: 'string',
    help: 'From Mon to Sun.',
    value: (days) => SHORT_WEEKDAYS[weekdayOf(days)],
  }),
  declare({
    name: 'monthname',
    takes: ['day: date'],
    gives: 'string',
    help: 'From Jan to Dec.',
    value: (days) => SHORT_MONTHS[civilOfDays(days).month - 1],
  }),
];
