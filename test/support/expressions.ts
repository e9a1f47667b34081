import { fileURLToPath } from 'node:url';
import { InputError } from '../../core/errors.js';
import { read } from '../../index.js';
import { isNestedType, sqlTypeName } from '../../ml/columns/sql-type.js';
import { Expression } from '../../ml/expression/expression.js';

export const EVENTS = fileURLToPath(new URL('../fixtures/data/events.jsonl', import.meta.url));

export const rowsFrame = (path = EVENTS) => read(path);

function plain(value) {
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, plain(part)]));
}

/** In the form of test/spark/record_expressions.py. */
export async function answerOf(frame, text) {
  try {
    const { type } = new Expression(text).bind(frame.schema);
    const computed = frame.withColumn('\0value', text).select('\0value');
    const isJson = isNestedType(type) && computed.schema[0].type === 'string';
    const values = (await computed.collect()).map(({ '\0value': value }) =>
      plain(isJson ? JSON.parse(value) : value),
    );
    return { type: sqlTypeName(type), values };
  } catch (error) {
    if (error instanceof InputError) return { error: error.message };
    throw error;
  }
}

function isSame(ours, theirs) {
  if (typeof ours === 'number' && typeof theirs === 'number')
    return Math.abs(ours - theirs) <= 1e-14 * Math.abs(theirs);
  if (typeof ours !== 'object' || typeof theirs !== 'object' || !ours || !theirs) return ours === theirs;
  if (Array.isArray(ours) && ours.length !== theirs.length) return false;
  return Object.keys({ ...ours, ...theirs }).every((key) => isSame(ours[key] ?? null, theirs[key] ?? null));
}

/** Spark sorts a JSON struct's fields, which no expression here can tell. */
const withoutFields = (type) => type.replace(/struct<.*/, 'struct');

/** How our answer differs from Spark's, in words. Undefined if it does not. */
export function difference(ours, theirs) {
  if (ours.error ?? theirs.error) {
    if (ours.error && theirs.error) return undefined;
    return ours.error ? `Spark takes it, and we say: ${ours.error}` : `Spark refuses it: ${theirs.error}`;
  }
  if (withoutFields(ours.type) !== withoutFields(theirs.type))
    return `${ours.type}, and in Spark ${theirs.type}`;
  const row = theirs.values.findIndex((value, i) => !isSame(ours.values[i], value));
  return row < 0
    ? undefined
    : `row ${row}: ${JSON.stringify(ours.values[row])}, and in Spark ${JSON.stringify(theirs.values[row])}`;
}
