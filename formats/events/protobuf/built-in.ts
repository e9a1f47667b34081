/* The types that a registry knows without a reference, and the values that they stand for. */
import { TimeOfDay } from '../../../ml/spelling/conform.js';
import { timeOfDay } from '../../binary/values.js';
import { decimalOfBytes } from '../numbers.js';

const NANOS = 1_000_000_000n;

const inPackage = (name: string, body: string): string => `syntax = "proto3"; package ${name}; ${body}`;
const googleType = (body: string): string => inPackage('google.type', body);
const enumOf = (name: string, values: string): string => {
  const numbered = values.split(' ').map((value, number) => `${value} = ${number};`);
  return googleType(`enum ${name} { ${numbered.join(' ')} }`);
};

/** By the name that imports them. protobufjs has those of `google/protobuf`. */
export const BUILT_IN_FILES = new Map(
  Object.entries({
    'confluent/type/decimal.proto': inPackage(
      'confluent.type',
      'message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }',
    ),
    'google/type/date.proto': googleType('message Date { int32 year = 1; int32 month = 2; int32 day = 3; }'),
    'google/type/timeofday.proto': googleType(
      'message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }',
    ),
    'google/type/decimal.proto': googleType('message Decimal { string value = 1; }'),
    'google/type/latlng.proto': googleType('message LatLng { double latitude = 1; double longitude = 2; }'),
    'google/type/money.proto': googleType(
      'message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }',
    ),
    'google/type/dayofweek.proto': enumOf(
      'DayOfWeek',
      'DAY_OF_WEEK_UNSPECIFIED MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY',
    ),
    'google/type/month.proto': enumOf(
      'Month',
      'MONTH_UNSPECIFIED JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER',
    ),
  }),
);

type Numbers = Record<string, number>;

function timestamp({ seconds, nanos }: Numbers): Date {
  const time = new Date(seconds * 1000 + Math.floor(nanos / 1e6));
  if (Number.isNaN(time.getTime())) throw new Error('a timestamp is out of range');
  return time;
}

/** As Protobuf's JSON spells it. A number would be taken to be in the training data's unit, whatever that was. */
function duration({ seconds, nanos }: Numbers): string {
  const digits = String(Math.abs(nanos)).padStart(9, '0');
  const fraction = `.${digits}`.replace(/\.?(000)+$/, '');
  return `${seconds < 0 || nanos < 0 ? '-' : ''}${Math.abs(seconds)}${fraction}s`;
}

/** One that lacks its year, month or day is no point in time, and is missing. */
function date({ year, month, day }: Numbers): Date | null {
  if (!year || !month || !day) return null;
  const time = new Date(0);
  time.setUTCFullYear(year, month - 1, day);
  if (time.getUTCMonth() !== month - 1) throw new Error('a date is not in the calendar');
  return time;
}

/** It counts in microseconds, as Parquet's and Avro's commonly do. */
function clock({ hours, minutes, seconds, nanos }: Numbers): TimeOfDay {
  const ticks = BigInt(3600 * hours + 60 * minutes + seconds) * NANOS + BigInt(nanos);
  return new TimeOfDay(Number(ticks / 1000n), timeOfDay(ticks, NANOS));
}

/** The one field that is set. */
const content = (fields: object): unknown => Object.values(fields).find((value) => value !== null) ?? null;

const WRAPPED = ['Double', 'Float', 'Int64', 'UInt64', 'Int32', 'UInt32', 'Bool', 'String', 'Bytes'];
const CONTAINERS = ['Struct', 'Value', 'ListValue', ...WRAPPED.map((type) => `${type}Value`)];

export type WellKnownType = (fields: never) => unknown;

/** By a message's full name. */
export const MEANINGS = new Map<string, WellKnownType>([
  ...CONTAINERS.map((name): [string, WellKnownType] => [`.google.protobuf.${name}`, content]),
  ['.google.protobuf.Timestamp', timestamp],
  ['.google.protobuf.Duration', duration],
  ['.google.type.Date', date],
  ['.google.type.TimeOfDay', clock],
  ['.google.type.Decimal', ({ value }: { value: string }) => value || '0'],
  [
    '.confluent.type.Decimal',
    ({ value, scale }: { value: Buffer; scale: number }) => decimalOfBytes(value, scale),
  ],
]);
