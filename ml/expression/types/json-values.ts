/* The parts of a nested column's JSON as values of their types, and back. */
import { quote } from '../../../core/errors.js';
import { sqlTypeName, type SqlType } from '../../columns/sql-type.js';
import { isGap } from '../../spelling/notation.js';
import { parseText } from '../../spelling/spelling.js';
import { epochMillis } from '../calendar/instants.js';
import { RowFault } from '../terms/limits.js';
import type { Datum, JsonRecord } from '../terms/vector.js';
import { decimalToDouble } from './decimal.js';
import { heldValue, MS_PER_DAY, wideNumber } from './held-values.js';

/** A quoted number or time is read as it would be in a column of its own. Undefined for a value of another kind. */
function numberIn(value: unknown, spelledAs: 'boolean' | 'double' | 'timestamp'): number | undefined {
  if (typeof value === 'string') return parseText(value, spelledAs);
  if (spelledAs === 'boolean') return typeof value === 'boolean' ? Number(value) : undefined;
  return typeof value === 'number' && spelledAs === 'double' ? value : undefined;
}

function partOf(value: unknown, type: SqlType): Datum | undefined {
  const { kind } = type;
  if (kind === 'string') return typeof value === 'string' ? value : JSON.stringify(value);
  if (typeof value === 'string' && isGap(value)) return null;
  if (kind === 'array')
    return Array.isArray(value) ? value.map((item) => fromJson(item, type.item)) : undefined;
  if (kind === 'struct' || kind === 'map')
    return typeof value === 'object' && !Array.isArray(value) ? (value as JsonRecord) : undefined;
  if (kind === 'void') return null;
  if (kind === 'decimal' && type.wide && typeof value === 'string') return wideNumber(value, type);
  const number = numberIn(
    value,
    kind === 'date' ? 'timestamp' : kind === 'boolean' || kind === 'timestamp' ? kind : 'double',
  );
  if (number === undefined) return undefined;
  if (Number.isNaN(number)) return null;
  if (kind === 'boolean') return number !== 0;
  return heldValue(number, type);
}

export function fromJson(value: unknown, type: SqlType): Datum {
  const part = value === null || value === undefined ? null : partOf(value, type);
  if (part !== undefined) return part;
  const wanted = type.kind === 'decimal' ? sqlTypeName(type) : type.kind;
  throw new RowFault(
    `a nested value is ${quote(value)}, where its type is ${wanted}. Correct or remove that value.`,
  );
}

export function toJsonValue(value: Datum, type: SqlType): unknown {
  if (value === null) return null;
  switch (type.kind) {
    case 'array':
      return (value as Datum[]).map((item) => toJsonValue(item, type.item));
    case 'date':
      return new Date((value as number) * MS_PER_DAY).toJSON();
    case 'timestamp':
      return new Date(epochMillis(value as number)).toJSON();
    case 'decimal':
      if (type.wide && !Number.isSafeInteger(Number(value))) return (value as bigint).toString();
      return decimalToDouble(value as bigint, type.scale);
    default:
      return value === Infinity || value === -Infinity ? String(value) : value;
  }
}
