/* Spark's rules for the one type that two values are brought to, with ANSI off. */
import {
  INTERVAL_UNITS,
  isNestedType,
  isWideBigint,
  SQL,
  sqlTypeName,
  WIDE_BIGINT,
  type DecimalType,
  type IntervalType,
  type SqlType,
} from '../../columns/sql-type.js';
import { countsMonths } from '../calendar/intervals.js';
import type { Term } from '../terms/term.js';
import { decimalType, MOST_DIGITS } from './decimal.js';
import { isIntegral, type IntegralType } from './integers.js';

const WIDENING = ['tinyint', 'smallint', 'int', 'bigint', 'float', 'double'];
const DIGITS = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export const isNumeric = ({ kind }: SqlType): boolean => kind === 'decimal' || WIDENING.includes(kind);
export const isDatetime = ({ kind }: SqlType): boolean => kind === 'date' || kind === 'timestamp';
export const isSameType = (left: SqlType, right: SqlType): boolean =>
  left === right || sqlTypeName(left) === sqlTypeName(right);

export function asDecimalType(type: IntegralType | DecimalType): DecimalType {
  return type.kind === 'decimal' ? type : decimalType(DIGITS[type.kind], 0);
}

/** The decimal type that an operand has beside a decimal. Undefined for one that is not exact. */
export function decimalOperandType({ type, constant }: Term): DecimalType | undefined {
  if (type.kind === 'decimal') return type;
  if (!isIntegral(type)) return undefined;
  const isTypedByDigits = constant?.isWritten && type.kind !== 'tinyint';
  return isTypedByDigits
    ? decimalType(String(Math.abs(constant.value as number)).length, 0)
    : asDecimalType(type);
}

export function widerDecimalType(left: DecimalType, right: DecimalType): DecimalType {
  const whole = Math.max(left.precision - left.scale, right.precision - right.scale);
  const scale = Math.min(Math.max(left.scale, right.scale), MOST_DIGITS - whole);
  return decimalType(whole + scale, scale);
}

/** The type whose rules it follows. */
export const ruledAs = (type: SqlType): SqlType => (isWideBigint(type) ? SQL.bigint : type);

function widerNumeric(left: SqlType, right: SqlType): SqlType {
  if (isWideBigint(left) || isWideBigint(right)) {
    const wider = widerNumeric(ruledAs(left), ruledAs(right));
    return wider.kind === 'bigint' ? WIDE_BIGINT : wider;
  }
  if (left.kind !== 'decimal' && right.kind !== 'decimal')
    return WIDENING.indexOf(left.kind) > WIDENING.indexOf(right.kind) ? left : right;
  const [first, second] = [left, right].map((type) =>
    type.kind === 'decimal' || isIntegral(type) ? asDecimalType(type) : undefined,
  );
  return first && second ? widerDecimalType(first, second) : SQL.double;
}

export function widerInterval(left: IntervalType, right: IntervalType): IntervalType | undefined {
  if (countsMonths(left) !== countsMonths(right)) return undefined;
  const units = INTERVAL_UNITS.filter((unit) => [left.from, left.to, right.from, right.to].includes(unit));
  return { kind: 'interval', from: units[0], to: units[units.length - 1] };
}

/** The type that holds the values of both. With `orText`, that is text for a text beside a number or a time. */
export function widerType(left: SqlType, right: SqlType, orText: boolean): SqlType | undefined {
  if (right.kind === 'void' || isSameType(left, right)) return left;
  if (left.kind === 'void') return right;
  if (isNumeric(left) && isNumeric(right)) return widerNumeric(left, right);
  if (isDatetime(left) && isDatetime(right)) return SQL.timestamp;
  if (left.kind === 'interval' && right.kind === 'interval') return widerInterval(left, right);
  if (left.kind === 'array' && right.kind === 'array') {
    const item = widerType(left.item, right.item, orText);
    return item && { kind: 'array', item };
  }
  const other = left.kind === 'string' ? right : right.kind === 'string' ? left : undefined;
  return orText && other && other.kind !== 'boolean' && !isNestedType(other) ? SQL.string : undefined;
}

const holdsText = (type: SqlType): boolean =>
  type.kind === 'array' ? holdsText(type.item) : type.kind === 'string';

/** Texts go first, since a date and a number have nothing in common but a text beside them. */
export function commonType(types: readonly SqlType[], orText: boolean): SqlType | undefined {
  return [...types.filter(holdsText), ...types.filter((type) => !holdsText(type))].reduce<
    SqlType | undefined
  >((common, type) => common && widerType(common, type, orText), SQL.void);
}

/** A text is read as the other side's type: `'1.5' = 1` is true. */
export function comparisonType(left: Term, right: Term): SqlType | undefined {
  const [first, second] = [left, right].map(decimalOperandType);
  if (first && second && [left, right].some(({ type }) => type.kind === 'decimal'))
    return widerDecimalType(first, second);
  const other =
    left.type.kind === 'string' ? right.type : right.type.kind === 'string' ? left.type : undefined;
  if (!other || other.kind === 'void' || isNestedType(other)) return widerType(left.type, right.type, false);
  return ruledAs(other).kind === 'decimal' ? SQL.double : other;
}

/** Whether a function that takes `to` is given `from` without a cast being written. */
export function castsImplicitly(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'void' || isSameType(from, to)) return true;
  if (from.kind === 'array') return to.kind === 'array' && castsImplicitly(from.item, to.item);
  if (to.kind === 'string') return !isNestedType(from);
  if (isNumeric(to)) return isNumeric(from) || from.kind === 'string';
  return isDatetime(to) && (isDatetime(from) || from.kind === 'string');
}
