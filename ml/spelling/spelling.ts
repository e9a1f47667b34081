/* How numbers, booleans and times are spelled as text. Casts, events and file readers all go by these rules. */
import type { ScalarType } from '../columns/schema.js';

export type NumberBackedType = Exclude<ScalarType, 'string'>;

/** What people, Excel, Python, pandas and database dumps write for no value. */
const MISSING = /^(|na|n\/a|nan|null|\?|#n\/a|#na|#null!|none|<na>|nat|\\n)$/i;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITY = /^[+-]?inf(inity)?$/i;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

function parseNumber(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
  if (INFINITY.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return undefined;
}

function parseBoolean(text: string): number | undefined {
  const index = ['false', 'true'].indexOf(text.toLowerCase());
  return index < 0 ? undefined : index;
}

/** ISO 8601. A time with no zone is UTC, so that every machine reads it alike. */
function parseTimestamp(text: string): number | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const [, day, time = '00:00', zone = 'Z'] = match;
  const milliseconds = Date.parse(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone}`);
  // Date.parse takes 30 February for 2 March.
  return Number.isNaN(milliseconds) || !new Date(day).toISOString().startsWith(day)
    ? undefined
    : milliseconds;
}

const PARSERS = { boolean: parseBoolean, int: parseNumber, double: parseNumber, timestamp: parseTimestamp };

/** The number that a text spells: NaN if it spells a missing value, and undefined if it is not of that type. */
export function parseText(text: string, type: NumberBackedType): number | undefined {
  const trimmed = text.trim();
  return PARSERS[type](trimmed) ?? (MISSING.test(trimmed) ? NaN : undefined);
}

/** As the JVM spells a double: `1.0`, `0.25`, `1.0E7`. Indexed labels must match Spark's. */
export function spellDouble(value: number): string {
  const magnitude = Math.abs(value);
  if (!Number.isFinite(value)) return String(value);
  const withPoint = (digits: string): string => (digits.includes('.') ? digits : `${digits}.0`);
  if (magnitude === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (magnitude >= 1e-3 && magnitude < 1e7) return withPoint(String(value));
  const [digits, exponent] = value.toExponential().split('e');
  return `${withPoint(digits)}E${Number(exponent)}`;
}

export function spell(value: number, type: NumberBackedType): string {
  if (type === 'boolean') return String(value !== 0);
  if (type === 'timestamp') return new Date(value).toISOString();
  return type === 'double' ? spellDouble(value) : String(value);
}
