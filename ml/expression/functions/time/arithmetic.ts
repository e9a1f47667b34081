/* The operators + - * / and DIV where an operand is a date, a timestamp or an interval. */
import { SQL, sqlTypeName, type IntervalType, type SqlType } from '../../../columns/sql-type.js';
import {
  exactMicros,
  fromExactMicros,
  MICROS_IN_DAY,
  plusMicros,
  SECONDS_IN_DAY,
  timestampOf,
} from '../../calendar/instants.js';
import { countsMonths, DAY_TO_SECOND, YEAR_TO_MONTH } from '../../calendar/intervals.js';
import { RowFault } from '../../terms/limits.js';
import { valueTerm } from '../../terms/strict.js';
import { constantTerm, type Term } from '../../terms/term.js';
import { castTerm } from '../../types/casts.js';
import { isDatetime, isNumeric, widerInterval } from '../../types/coercion.js';
import { divideRounding, powerOfTen } from '../../types/decimal.js';
import { exactInteger, isIntegral, wrapped } from '../../types/integers.js';
import type { Call } from '../declaration.js';
import { datePlusMonths, heldMicros, heldMonths, timestampPlusMonths } from './range.js';
import { shiftedDate } from './shifting.js';

type Operator = '+' | '-' | '*' | '/' | 'div';
type Sign = 1 | -1;
type Make = typeof valueTerm;

const DAYS: IntervalType = { kind: 'interval', from: 'day', to: 'day' };

const HINTS: Record<Operator, string> = {
  '+': 'Add an INTERVAL to a time, or an INT of days to a date.',
  '-': 'Subtract a time or an INTERVAL from a time, or an INT of days from a date.',
  '*': 'Only an interval can be multiplied, by a number.',
  '/': 'Only an interval can be divided, by a number. For the ratio of two, use DIV or timestampdiff.',
  div: 'Both must be intervals of the same kind.',
};

const isOneOf = ({ type }: Term, ...kinds: SqlType['kind'][]): boolean => kinds.includes(type.kind);

/** For try_add and its kin, which give a missing value where the operator fails. */
const tryingTerm: Make = (type, args, compute) =>
  valueTerm(type, args, (...values) => {
    try {
      return compute(...values);
    } catch (error) {
      if (error instanceof RowFault) return null;
      throw error;
    }
  });

function sumOfIntervals(left: Term, right: Term, type: IntervalType, sign: Sign, make: Make): Term {
  if (countsMonths(type))
    return make(type, [left, right], (a: number, b: number) => heldMonths(a + sign * b));
  return make(type, [left, right], (a: number, b: number) => heldMicros(plusMicros(a, sign * b)));
}

function plusInterval(
  time: Term,
  interval: Term,
  type: IntervalType,
  sign: Sign,
  make: Make,
): Term | undefined {
  if (time.type.kind === 'void') return constantTerm(type, null);
  if (time.type.kind === 'interval') {
    const wider = widerInterval(time.type, type);
    return wider && sumOfIntervals(time, interval, wider, sign, make);
  }
  if (countsMonths(type)) {
    if (!isDatetime(time.type)) return undefined;
    const add = time.type.kind === 'date' ? datePlusMonths : timestampPlusMonths;
    return make(time.type, [time, interval], (start: number, months: number) => add(start, sign * months));
  }
  if (time.type.kind === 'date' && type.to === 'day') {
    return make(
      SQL.date,
      [time, interval],
      (days: number, micros: number) => days + sign * Math.round(micros / MICROS_IN_DAY),
    );
  }
  if (!isOneOf(time, 'date', 'timestamp', 'string')) return undefined;
  const moved = make(
    SQL.timestamp,
    [castTerm(time, SQL.timestamp), interval],
    (start: number, micros: number) => heldMicros(plusMicros(start, sign * micros)),
  );
  return time.type.kind === 'string' ? castTerm(moved, SQL.string) : moved;
}

function shifted(time: Term, amount: Term, sign: Sign, make: Make): Term | undefined {
  if (amount.type.kind === 'interval') return plusInterval(time, amount, amount.type, sign, make);
  if (time.type.kind === 'interval' && amount.type.kind === 'void') return constantTerm(time.type, null);
  if (sign === 1 && isDatetime(time.type) && amount.type.kind === 'void')
    return constantTerm(SQL.timestamp, null);
  const isByDays = time.type.kind === 'date' && isOneOf(amount, 'tinyint', 'smallint', 'int', 'void');
  return isByDays ? shiftedDate(time, castTerm(amount, SQL.int), sign) : undefined;
}

function difference(end: Term, start: Term, make: Make): Term | undefined {
  const both = [end, start];
  if (both.some((time) => isOneOf(time, 'timestamp'))) {
    if (!both.every((time) => isOneOf(time, 'timestamp', 'date', 'void'))) return undefined;
    const times = both.map((time) => castTerm(time, SQL.timestamp));
    return make(DAY_TO_SECOND, times, (a: number, b: number) => heldMicros(plusMicros(a, -b)));
  }
  if (!isOneOf(start, 'date') || !isOneOf(end, 'date', 'string', 'void')) return undefined;
  return make(DAYS, [castTerm(end, SQL.date), start], (a: number, b: number) =>
    heldMicros(timestampOf((a - b) * SECONDS_IN_DAY, 0)),
  );
}

function nearestWhole(value: number): bigint {
  if (!Number.isFinite(value))
    throw new RowFault(`an interval cannot be ${value} long. Check the number that scales it.`);
  return BigInt(Math.sign(value) * Math.round(Math.abs(value)));
}

/** Exact for whole numbers and decimals. A half goes away from zero. */
function scaled(interval: Term, given: Term, divides: boolean, make: Make): Term | undefined {
  if (interval.type.kind !== 'interval') return undefined;
  const factor = isOneOf(given, 'string', 'void') ? castTerm(given, SQL.double) : given;
  const { type } = factor;
  if (!isNumeric(type)) return undefined;
  const one = powerOfTen(type.kind === 'decimal' ? type.scale : 0);
  const scale = (length: number, by: number | bigint): bigint => {
    if (divides && Number(by) === 0)
      throw new RowFault('an interval is divided by zero. Divide by nullif(x, 0) to get a missing value.');
    if (typeof by === 'number' && !isIntegral(type)) return nearestWhole(divides ? length / by : length * by);
    const digits = typeof by === 'number' ? exactInteger(by) : by;
    return divideRounding(exactMicros(length) * (divides ? one : digits), divides ? digits : one, 'half-up');
  };
  return countsMonths(interval.type)
    ? make(YEAR_TO_MONTH, [interval, factor], (months: number, by: number | bigint) =>
        heldMonths(Number(scale(months, by))),
      )
    : make(DAY_TO_SECOND, [interval, factor], (micros: number, by: number | bigint) =>
        heldMicros(fromExactMicros(scale(micros, by))),
      );
}

function wholeRatio(left: Term, right: Term): Term | undefined {
  if (
    left.type.kind !== 'interval' ||
    right.type.kind !== 'interval' ||
    !widerInterval(left.type, right.type)
  )
    return undefined;
  return valueTerm(SQL.bigint, [left, right], (a: number, b: number) =>
    b === 0 ? null : wrapped(exactMicros(a) / exactMicros(b), { kind: 'bigint' }),
  );
}

const OPERATIONS: Record<Operator, (left: Term, right: Term, make: Make) => Term | undefined> = {
  '+': (left, right, make) => shifted(left, right, 1, make) ?? shifted(right, left, 1, make),
  '-': (left, right, make) => difference(left, right, make) ?? shifted(left, right, -1, make),
  '*': (left, right, make) => scaled(left, right, false, make) ?? scaled(right, left, false, make),
  '/': (left, right, make) => scaled(left, right, true, make),
  div: wholeRatio,
};

/** Undefined unless an operand is a date, a timestamp or an interval. */
export function timeArithmetic(operator: Operator, call: Call): Term | undefined {
  const [left, right] = call.args;
  if (!call.args.some((arg) => isOneOf(arg, 'date', 'timestamp', 'interval'))) return undefined;
  return (
    OPERATIONS[operator](left, right, call.name.startsWith('try_') ? tryingTerm : valueTerm) ??
    call.refuse(
      `there is no ${sqlTypeName(left.type)} ${operator} ${sqlTypeName(right.type)}. ${HINTS[operator]}`,
    )
  );
}
