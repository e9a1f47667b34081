/*
 * The fields that `--keep` copies into a prediction. They are often ids, and a double would round one of 64 bits. So
 * such a number travels as marked text, which loses its mark and its quotes once the JSON is written.
 */
import { randomUUID } from 'node:crypto';
import { unframed } from '../../formats/events/framing.js';
import { parsePath } from '../../ml/columns/path.js';
import { getOwn, type Row } from '../../ml/columns/values.js';
import { leafReader, WrongParent } from '../../ml/plan/leaf-reader.js';
import { namesBeside } from '../../ml/spelling/names.js';
import { parseRowJson } from '../../ml/spelling/row-json.js';

const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const LONG_DIGITS = /^-?\d{16,}$/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const isLarge = (value: unknown): boolean =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/** The decoder gives a long integer as text, and only the event tells whether it had quotes. */
function holdsLarge(value: unknown): boolean {
  if (typeof value === 'string') return LONG_DIGITS.test(value);
  return typeof value === 'object' && value !== null ? Object.values(value).some(holdsLarge) : isLarge(value);
}

/** The row again, with its large numbers as they were spelled. In Avro and Protobuf, they are exact already. */
function exactly(row: object, value: Buffer): object {
  const marked = (token: string): string => (isLarge(Number(token)) ? `"${MARK}${token}"` : token);
  const text = new TextDecoder().decode(unframed(value)?.payload ?? value);
  try {
    // Other bytes could spell a bare value by chance, or keep the pattern busy for hours.
    if (!/^\s*\{/.test(text) || !parseRowJson(text)) return row;
    return parseRowJson(text.replace(STRING_OR_NUMBER, marked)) as object;
  } catch {
    return row;
  }
}

/** A decoded value as JSON, with every digit of its integers and its bytes in base64. */
export function exactJson(value: unknown): string {
  if (typeof value !== 'object' && typeof value !== 'bigint')
    return JSON.stringify(value ?? null).replace(MARKED, '$1');
  function replacer(this: Record<string, unknown>, key: string, part: unknown): unknown {
    const given = this[key];
    if (Buffer.isBuffer(given)) return given.toString('base64');
    return typeof part === 'bigint' ? `${MARK}${part}` : part;
  }
  return JSON.stringify(value, replacer).replace(MARKED, '$1');
}

/** A field of that very name comes before a path. */
function picker(name: string): (row: object) => unknown {
  const [root, ...keys] = parsePath(name);
  if (keys.length === 0) return (row) => getOwn(row, name);
  const steps = keys.map((key) => (typeof key === 'number' ? key : { key }));
  const read = leafReader({ name, root, steps }, (part) => part);
  return (row) => {
    const leaf = getOwn(row, name) ?? read(getOwn(row, root));
    return leaf instanceof WrongParent ? null : leaf;
  };
}

/** Gives one field or path of the row that `value` was decoded to, as JSON. An absent one is null. */
export function keptJson(field: string): (row: object, value: Buffer) => string {
  const pick = picker(field);
  return (row, value) => {
    const kept = pick(row);
    return exactJson(holdsLarge(kept) ? pick(exactly(row, value)) : kept);
  };
}

/** JSON has no infinity, and null would pass for a missing value. */
export const featureJson = (value: unknown): string =>
  JSON.stringify(value === Infinity || value === -Infinity ? String(value) : value);

/** Writes an event's kept fields as JSON members, each with a comma after it. A name that is taken gains `_input`. One of the model's `features` comes before a field of its name. */
export function keptFieldsWriter(
  fields: readonly string[],
  reserved: readonly string[],
): (row: object, value: Buffer, features?: Row) => string {
  const distinct = [...new Set(fields)];
  const members = namesBeside(distinct, reserved).map((name, i) => ({
    field: distinct[i],
    jsonOf: keptJson(distinct[i]),
    start: `${JSON.stringify(name)}:`,
  }));
  return (row, value, features) => {
    let json = '';
    for (const { field, jsonOf, start } of members) {
      const feature = features && getOwn(features, field);
      json += `${start}${feature === undefined ? jsonOf(row, value) : featureJson(feature)},`;
    }
    return json;
  };
}
