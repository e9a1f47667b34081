/* Spark's casts with ANSI off: a text that spells no value gives a missing one, and a number that is too large wraps. */
import { InputError, quote } from '../../../core/errors.js';
import { isWideBigint, sqlTypeName, type DecimalType, type SqlType } from '../../columns/sql-type.js';
import { spellDouble } from '../../spelling/spelling.js';
import {
  epochDays,
  epochSeconds,
  isTimestampInRange,
  MICROS_IN_SECOND,
  SECONDS_IN_DAY,
  timestampOf,
} from '../calendar/instants.js';
import { spellInterval, unitSize } from '../calendar/intervals.js';
import { parseDate, parseTimestamp, spellDate, spellTimestamp } from '../calendar/spelling.js';
import { RowFault } from '../terms/limits.js';
import { valueTerm, vectorTerm } from '../terms/strict.js';
import { constantTerm, retyped, type Term } from '../terms/term.js';
import type { Datum } from '../terms/vector.js';
import { isDatetime, isNumeric, isSameType, widerInterval } from './coercion.js';
import {
  decimalOfDouble,
  decimalToDouble,
  fitDecimal,
  parseDecimal,
  rescale,
  spellDecimal,
  type Decimal,
} from './decimal.js';
import { BITS, exactInteger, fitsIntegral, isIntegral, wrapped, type IntegralType } from './integers.js';
import { spellFloat, textToBoolean, textToDouble, textToIntegral, withoutBlanks } from './number-text.js';
import { timeReadingTerm } from './unread-times.js';

/** Takes a value that is present. */
type Convert = (value: never) => Datum;

/** Spark reads these by its clock, in a constant that is cast to a time. */
const CLOCK_WORDS = /^\s*(?:now|today|yesterday|tomorrow)\b/i;

const same = (value: Datum): Datum => value;
const nothing = (): Datum => null;

function toText(from: SqlType): Convert | undefined {
  switch (from.kind) {
    case 'float':
      return spellFloat;
    case 'double':
      return spellDouble;
    case 'bigint':
      return (value: number) => String(Number.isInteger(value) ? BigInt(value) : value);
    case 'decimal':
      return (digits: bigint) => spellDecimal(digits, from.scale);
    case 'date':
      return spellDate;
    case 'timestamp':
      return spellTimestamp;
    case 'interval':
      return (value: number) => spellInterval(value, from);
    case 'array': {
      const spell = toText(from.item) as ((item: Datum) => string) | undefined;
      return (
        spell &&
        ((list: Datum[]) => `[${list.map((item) => (item === null ? 'null' : spell(item))).join(', ')}]`)
      );
    }
    case 'struct':
    case 'map':
      return undefined;
    default:
      return String;
  }
}

/** The JVM stops at the ends of an int or a long, and narrows from there. */
function doubleToIntegral(value: number, to: IntegralType): number {
  if (Number.isNaN(value)) return 0;
  if (fitsIntegral(value, to)) return Math.trunc(value) + 0;
  const bound = to.kind === 'bigint' ? 2n ** 63n : 2n ** 31n;
  return wrapped(value >= bound ? bound - 1n : value < -bound ? -bound : BigInt(Math.trunc(value)), to);
}

function toIntegral(from: SqlType, to: IntegralType, isTry: boolean): Convert | undefined {
  const ifFits = (value: number): Datum => (fitsIntegral(value, to) ? value + 0 : null);
  const narrowed = (value: bigint): Datum => (isTry && !fitsIntegral(value, to) ? null : wrapped(value, to));
  if (from.kind === 'string') return (text: string) => textToIntegral(text, to, isTry);
  if (from.kind === 'decimal') return (digits: bigint) => narrowed(rescale(digits, from.scale, 0, 'down'));
  if (from.kind === 'timestamp') return (micros: number) => ifFits(epochSeconds(micros));
  if (from.kind === 'interval') {
    const size = unitSize(from.to);
    return (value: number) => {
      const count = ifFits(Math.trunc(value / size));
      if (count !== null || isTry) return count;
      throw new RowFault(`${spellInterval(value, from)} is too long for ${to.kind}. Cast it to BIGINT.`);
    };
  }
  if (isIntegral(from))
    return (value: number) => ifFits(Math.trunc(value)) ?? narrowed(BigInt(Math.trunc(value)));
  if (!isNumeric(from)) return undefined;
  return (value: number) => (isTry ? ifFits(Math.trunc(value)) : doubleToIntegral(value, to));
}

function toDouble(from: SqlType): ((value: never) => number | null) | undefined {
  if (from.kind === 'string') return textToDouble;
  if (from.kind === 'decimal') return (digits: bigint) => decimalToDouble(digits, from.scale);
  if (from.kind === 'timestamp') return (micros: number) => micros / MICROS_IN_SECOND;
  return isNumeric(from) ? Number : undefined;
}

/** As a text becomes any bigint: without its fraction, and missing past 64 bits. */
function textToWide(text: string): bigint | null {
  const whole = /^([+-]?\d{1,38})(?:\.\d*)?$/.exec(withoutBlanks(text));
  const value = whole && BigInt(whole[1]);
  return value !== null && BigInt.asIntN(64, value) === value ? value : null;
}

function toDecimal(from: SqlType, to: DecimalType): Convert | undefined {
  const fitted = (value: Decimal | null): Datum => value && fitDecimal(value.digits, value.scale, to);
  if (from.kind === 'string' && isWideBigint(to)) return textToWide;
  if (from.kind === 'string') return (text: string) => fitted(parseDecimal(withoutBlanks(text)));
  if (from.kind === 'decimal') return (digits: bigint) => fitDecimal(digits, from.scale, to);
  if (isIntegral(from)) return (value: number) => fitDecimal(exactInteger(value), 0, to);
  if (from.kind === 'interval') return (value: number) => fitted(decimalOfDouble(value / unitSize(from.to)));
  if (from.kind === 'timestamp')
    return (micros: number) => fitted(decimalOfDouble(micros / MICROS_IN_SECOND));
  return isNumeric(from) ? (value: number) => fitted(decimalOfDouble(value)) : undefined;
}

function secondsToTimestamp(seconds: number, micros: number): Datum {
  if (!Number.isFinite(seconds)) return null;
  if (isTimestampInRange(micros)) return Math.trunc(micros) + 0;
  throw new RowFault(
    `${seconds} seconds is too far from 1970 to be a time. If it counts milliseconds, use timestamp_millis.`,
  );
}

function toTimestamp(from: SqlType): Convert | undefined {
  if (from.kind === 'string') return parseTimestamp;
  if (from.kind === 'date') return (days: number) => timestampOf(days * SECONDS_IN_DAY, 0);
  if (from.kind === 'decimal') {
    return (digits: bigint) =>
      secondsToTimestamp(decimalToDouble(digits, from.scale), Number(rescale(digits, from.scale, 6, 'down')));
  }
  return isNumeric(from)
    ? (seconds: number) => secondsToTimestamp(seconds, seconds * MICROS_IN_SECOND)
    : undefined;
}

/** Undefined where Spark has no such cast. `isTry` asks for TRY_CAST, which goes by ANSI's stricter rules. */
export function converter(from: SqlType, to: SqlType, isTry = false): Convert | undefined {
  if (from.kind === 'void' || isSameType(from, to)) return same;
  if (to.kind === 'string') return toText(from);
  if (from.kind === 'date' && (to.kind === 'boolean' || isNumeric(to))) return isTry ? undefined : nothing;
  if (from.kind === 'boolean') {
    if (to.kind === 'decimal') return (value: boolean) => fitDecimal(BigInt(value), 0, to);
    return isNumeric(to) || (to.kind === 'timestamp' && !isTry) ? Number : undefined;
  }
  if (isIntegral(to)) return toIntegral(from, to, isTry);
  switch (to.kind) {
    case 'boolean':
      if (from.kind === 'string') return textToBoolean;
      if (!isNumeric(from) && (from.kind !== 'timestamp' || isTry)) return undefined;
      return (value: number | bigint) => value !== 0 && value !== 0n;
    case 'double':
      return toDouble(from);
    case 'float': {
      const convert = toDouble(from);
      const narrowed = (value: number | null): Datum => (value === null ? null : Math.fround(value));
      return convert && ((value) => narrowed(convert(value)));
    }
    case 'decimal':
      return toDecimal(from, to);
    case 'timestamp':
      return toTimestamp(from);
    case 'date':
      if (from.kind === 'string') return parseDate;
      return from.kind === 'timestamp' ? (micros: number) => epochDays(micros) : undefined;
    case 'interval':
      return from.kind === 'interval' && widerInterval(from, to)?.to === to.to ? same : undefined;
    case 'array': {
      const convert = from.kind === 'array' ? converter(from.item, to.item, isTry) : undefined;
      return (
        convert &&
        ((list: never[]) => list.map((item: Datum) => (item === null ? null : convert(item as never))))
      );
    }
    default:
      return undefined;
  }
}

/** Whether every value of `from` is the same double in `to`. */
function isWidening(from: SqlType, to: SqlType): boolean {
  if (to.kind === 'double') return isIntegral(from) || from.kind === 'float';
  return isIntegral(from) && isIntegral(to) && BITS[from.kind] <= BITS[to.kind];
}

/** The caller has made sure that there is a `converter`. */
export function castTerm(term: Term, to: SqlType, isTry = false): Term {
  const { type: from } = term;
  if (isSameType(from, to)) return term;
  if (from.kind === 'void') return constantTerm(to, null);
  const text = term.constant?.value;
  if (isDatetime(to) && typeof text === 'string' && CLOCK_WORDS.test(text))
    throw new InputError(
      `${quote(text)} is no fixed time, so serving could not repeat training. Write out a date.`,
    );
  if (isDatetime(to) && typeof text === 'string' && /^\s*epoch\b/i.test(text))
    throw new InputError("write 'epoch' as '1970-01-01'.");
  if (isWidening(from, to)) return retyped(term, to);
  if (from.kind === 'timestamp' && to.kind === 'date') {
    return vectorTerm(to, [term], ({ numbers }, [{ numbers: micros }], { count }) => {
      for (let row = 0; row < count; row++) numbers[row] = epochDays(micros[row]);
    });
  }
  if (from.kind === 'string' && isDatetime(to) && !isTry)
    return timeReadingTerm(to, term, to.kind === 'date' ? parseDate : parseTimestamp);
  const convert = converter(from, to, isTry);
  if (!convert) throw new TypeError(`there is no cast from ${sqlTypeName(from)} to ${sqlTypeName(to)}`);
  return valueTerm(to, [term], convert);
}
