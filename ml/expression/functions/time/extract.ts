/* A part of a time or an interval, by its name. */
import { INTERVAL_UNITS, SQL, sqlTypeName, type IntervalType } from '../../../columns/sql-type.js';
import { exactMicros, microOfSecond, MICROS_IN_SECOND, secondOfDay } from '../../calendar/instants.js';
import { unitSize, unitsOfInterval } from '../../calendar/intervals.js';
import { valueTerm } from '../../terms/strict.js';
import { constantTerm, type Term } from '../../terms/term.js';
import { decimalType } from '../../types/decimal.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { clockTime } from './arguments.js';
import { TIME_FIELDS } from './fields.js';

type Part = keyof typeof TIME_FIELDS;

const SPELLINGS: readonly (readonly [Part, ...names: string[]])[] = [
  ['year', 'YEAR', 'Y', 'YEARS', 'YR', 'YRS'],
  ['yearOfWeek', 'YEAROFWEEK'],
  ['quarter', 'QUARTER', 'QTR'],
  ['month', 'MONTH', 'MON', 'MONS', 'MONTHS'],
  ['weekofyear', 'WEEK', 'W', 'WEEKS'],
  ['day', 'DAY', 'D', 'DAYS'],
  ['dayofweek', 'DAYOFWEEK', 'DOW'],
  ['isoWeekday', 'DAYOFWEEK_ISO', 'DOW_ISO'],
  ['dayofyear', 'DOY'],
  ['hour', 'HOUR', 'H', 'HOURS', 'HR', 'HRS'],
  ['minute', 'MINUTE', 'M', 'MIN', 'MINS', 'MINUTES'],
  ['second', 'SECOND', 'S', 'SEC', 'SECONDS', 'SECS'],
];

const PART_NAMES = SPELLINGS.map(([, name]) => name).join(', ');
const SECONDS = decimalType(8, 6);

function partOfInterval(call: Call, part: Part, type: IntervalType): Term {
  const units = unitsOfInterval(type);
  const unit = units.find((each) => each === part);
  if (!unit)
    return call.refuse(`an ${sqlTypeName(type)} has only these parts: ${units.join(', ').toUpperCase()}.`, 0);
  const size = BigInt(unitSize(unit));
  const interval = [call.args[1]];
  if (unit === 'year' || unit === 'day')
    return valueTerm(SQL.int, interval, (value: number) => Number(exactMicros(value) / size));
  const above = BigInt(unitSize(INTERVAL_UNITS[INTERVAL_UNITS.indexOf(unit) - 1]));
  if (unit === 'second') return valueTerm(SECONDS, interval, (value: number) => exactMicros(value) % above);
  return valueTerm(SQL.tinyint, interval, (value: number) => Number((exactMicros(value) % above) / size));
}

function bindPart(call: Call): Term {
  const name = call.constant(0);
  if (name === null) return constantTerm(SQL.double, null);
  const part = SPELLINGS.find((names) => typeof name === 'string' && names.includes(name.toUpperCase()))?.[0];
  if (!part) return call.refuse(`a time has no such part. Its parts are ${PART_NAMES}.`, 0);
  const { type } = call.args[1];
  if (type.kind === 'interval') return partOfInterval(call, part, type);
  const { of, term } = TIME_FIELDS[part];
  const time = of === 'date' ? call.implicit(1, SQL.date) : clockTime(call, 1);
  if (part !== 'second') return term(time);
  return valueTerm(SECONDS, [time], (micros: number) =>
    BigInt((secondOfDay(micros) % 60) * MICROS_IN_SECOND + microOfSecond(micros)),
  );
}

export const EXTRACT_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'extract',
    usage: 'extract(PART FROM time)',
    takes: ['part: string', 'time: any'],
    gives: 'a whole number, or decimal(8,6) for SECOND',
    help: `A part of a time or an interval: ${PART_NAMES}.`,
    bind: bindPart,
  }),
  declare({
    name: 'date_part',
    aliases: ['datepart'],
    takes: ['part: string', 'time: any'],
    gives: 'as extract',
    help: "The same as extract, with the part in quotes: date_part('DOY', time).",
    bind: bindPart,
  }),
];
