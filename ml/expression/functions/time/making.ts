/* Dates, timestamps and intervals from their parts. */
import { SQL } from '../../../columns/sql-type.js';
import { daysOfCivil, isCivilDate } from '../../calendar/civil.js';
import { fromExactMicros, MICROS_IN_SECOND, SECONDS_IN_DAY, timestampOf } from '../../calendar/instants.js';
import { DAY_TO_SECOND, YEAR_TO_MONTH } from '../../calendar/intervals.js';
import { offsetOfLocal } from '../../calendar/zones.js';
import { valueTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { decimalType } from '../../types/decimal.js';
import { exactInteger } from '../../types/integers.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { checkedWhole } from './arguments.js';
import { heldDays, heldMicros, heldMonths } from './range.js';
import { zoneArgument } from './zones.js';

/** The last year that java.time has. */
const MOST_YEAR = 999_999_999;
const MICROS_IN_MINUTE = 60 * MICROS_IN_SECOND;

function daysOf(year: number, month: number, day: number): number | null {
  const exists =
    Math.abs(checkedWhole(year)) <= MOST_YEAR && isCivilDate(year, checkedWhole(month), checkedWhole(day));
  return exists ? heldDays(daysOfCivil(year, month, day)) : null;
}

function withSeconds(call: Call, argument: number, precision: number): Term[] {
  return call.args.map((arg, i) => (i === argument ? call.implicit(i, decimalType(precision, 6)) : arg));
}

function bindTimestamp(call: Call): Term {
  const zoneOf = zoneArgument(call, 6);
  const make = (
    year: number,
    month: number,
    day: number,
    hour: number,
    minute: number,
    digits: bigint,
    zone?: string,
  ): number | null => {
    const rules = zone === undefined ? undefined : zoneOf(zone);
    const micros = Number(digits);
    if (
      checkedWhole(hour) < 0 ||
      hour > 23 ||
      checkedWhole(minute) < 0 ||
      minute > 59 ||
      micros < 0 ||
      micros > MICROS_IN_MINUTE
    )
      return null;
    const days = daysOf(year, month, day);
    if (days === null) return null;
    const local = days * SECONDS_IN_DAY + hour * 3600 + minute * 60 + Math.floor(micros / MICROS_IN_SECOND);
    return heldMicros(
      timestampOf(local - (rules ? offsetOfLocal(rules, local) : 0), micros % MICROS_IN_SECOND),
    );
  };
  return valueTerm(SQL.timestamp, withSeconds(call, 5, 16), make);
}

function dayTimeInterval(days = 0, hours = 0, minutes = 0, micros = 0n): number {
  const inMinutes = (exactInteger(days) * 24n + exactInteger(hours)) * 60n + exactInteger(minutes);
  return heldMicros(fromExactMicros(inMinutes * BigInt(MICROS_IN_MINUTE) + micros));
}

export const TIME_MAKING_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'make_date',
    takes: ['year: int', 'month: int', 'day: int'],
    gives: 'date',
    help: 'Missing if there is no such date.',
    value: daysOf,
  }),
  declare({
    name: 'make_timestamp',
    takes: [
      'year: int',
      'month: int',
      'day: int',
      'hour: int',
      'minute: int',
      'second: any',
      'zone?: string',
    ],
    gives: 'timestamp',
    help: 'When the clocks of the zone, or of UTC, show this. Missing if a part is out of range.',
    bind: bindTimestamp,
  }),
  declare({
    name: 'make_dt_interval',
    takes: ['days?: int', 'hours?: int', 'minutes?: int', 'seconds?: any'],
    gives: 'interval day to second',
    help: 'An interval of their sum.',
    bind: (call) => valueTerm(DAY_TO_SECOND, withSeconds(call, 3, 18), dayTimeInterval),
  }),
  declare({
    name: 'make_ym_interval',
    takes: ['years?: int', 'months?: int'],
    gives: 'interval year to month',
    help: 'An interval of their sum.',
    bind: ({ args }) =>
      valueTerm(YEAR_TO_MONTH, args, (years: number = 0, months: number = 0) =>
        heldMonths(heldMonths(checkedWhole(years) * 12) + checkedWhole(months)),
      ),
  }),
];
