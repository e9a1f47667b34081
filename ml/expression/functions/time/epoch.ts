/* Times as counts since 1970, and back. */
import { SQL, type SqlType } from '../../../columns/sql-type.js';
import {
  epochMillis,
  epochSeconds,
  exactMicros,
  fromExactMicros,
  MICROS_IN_SECOND,
} from '../../calendar/instants.js';
import { RowFault } from '../../terms/limits.js';
import { numberTerm, valueTerm } from '../../terms/strict.js';
import { retyped, type Term } from '../../terms/term.js';
import { isNumeric } from '../../types/coercion.js';
import { rescale } from '../../types/decimal.js';
import { exactInteger, isIntegral, wrapped } from '../../types/integers.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { onlyFrom, checkedWhole } from './arguments.js';
import { heldMicros } from './range.js';

const BIGINT = { kind: 'bigint' } as const satisfies SqlType;

function fromWholeCount(count: Term, micros: number): Term {
  return valueTerm(SQL.timestamp, [count], (value: number) =>
    Number.isSafeInteger(value * micros)
      ? value * micros
      : heldMicros(fromExactMicros(exactInteger(value) * BigInt(micros))),
  );
}

function fromDouble(seconds: number): number | null {
  if (!Number.isFinite(seconds)) return null;
  const micros = Math.trunc(seconds * MICROS_IN_SECOND) + 0;
  return Number.isSafeInteger(micros)
    ? micros
    : heldMicros(Number.isFinite(micros) ? fromExactMicros(BigInt(micros)) : null);
}

function bindSeconds(call: Call): Term {
  const [seconds] = call.args;
  const { type } = seconds;
  if (!isNumeric(type)) return fromWholeCount(onlyFrom(call, 0, [], SQL.bigint), MICROS_IN_SECOND);
  if (isIntegral(type)) return fromWholeCount(seconds, MICROS_IN_SECOND);
  if (type.kind !== 'decimal') return valueTerm(SQL.timestamp, [seconds], fromDouble);
  return valueTerm(SQL.timestamp, [seconds], (digits: bigint) => {
    const micros = rescale(digits, type.scale, 6, 'down');
    if (rescale(micros, 6, type.scale) === digits) return heldMicros(fromExactMicros(micros));
    throw new RowFault('a time holds nothing finer than a microsecond. Round the seconds to 6 places.');
  });
}

function fromCount(name: string, unit: string, micros: number): SqlFunction {
  return declare({
    name,
    takes: ['count: any'],
    gives: 'timestamp',
    help: `The time at this whole number of ${unit} since 1970.`,
    bind: (call) =>
      fromWholeCount(onlyFrom(call, 0, ['tinyint', 'smallint', 'int', 'bigint'], SQL.bigint), micros),
  });
}

function toCount(name: string, unit: string, count: (time: Term) => Term): SqlFunction {
  return declare({
    name,
    takes: ['time: any'],
    gives: 'bigint',
    help: `A timestamp's ${unit} since 1970, rounded down.`,
    bind: (call) => count(onlyFrom(call, 0, ['timestamp'], SQL.timestamp)),
  });
}

export const EPOCH_FUNCTIONS: readonly SqlFunction[] = [
  toCount('unix_seconds', 'seconds', (time) => numberTerm(SQL.bigint, time, epochSeconds)),
  toCount('unix_millis', 'milliseconds', (time) => numberTerm(SQL.bigint, time, epochMillis)),
  toCount('unix_micros', 'microseconds', (time) =>
    valueTerm(SQL.bigint, [time], (micros: number) =>
      Number.isSafeInteger(micros) ? micros : wrapped(exactMicros(micros), BIGINT),
    ),
  ),
  declare({
    name: 'unix_date',
    takes: ['day: any'],
    gives: 'int',
    help: "A date's days since 1970.",
    bind: (call) => retyped(onlyFrom(call, 0, ['date'], SQL.date), SQL.int),
  }),
  declare({
    name: 'date_from_unix_date',
    takes: ['days: int'],
    gives: 'date',
    help: 'The date at this many days since 1970.',
    value: checkedWhole,
  }),
  declare({
    name: 'timestamp_seconds',
    takes: ['count: any'],
    gives: 'timestamp',
    help: 'The time at this many seconds since 1970, with any fraction.',
    bind: bindSeconds,
  }),
  fromCount('timestamp_millis', 'milliseconds', 1000),
  fromCount('timestamp_micros', 'microseconds', 1),
];
