/* JavaScript values as columns. A value that does not fit is reported and left missing: it never becomes 0. */
import { quote } from '../../core/errors.js';
import { denseColumn, numberColumn, type Column, type SparseColumn } from '../columns/column.js';
import { sizeOf, type Field } from '../columns/schema.js';
import { nullsOf, textColumn, textListColumn } from '../columns/text.js';
import type { SparseVector } from '../columns/values.js';
import { parseText, type NumberBackedType } from '../spelling/spelling.js';

type Vector = ArrayLike<number> | SparseVector;

const EXPECTED = {
  boolean: 'true or false',
  int: 'a number',
  double: 'a number',
  timestamp: 'an ISO 8601 time',
  string: 'text',
  strings: 'a list of texts',
};

export function misfit(field: Field, value: unknown): string {
  const expected = field.type === 'vector' ? `a vector of ${sizeOf(field)} numbers` : EXPECTED[field.type];
  return `column ${quote(field.name)} holds ${quote(value)}, which is not ${expected}. Correct or remove that value.`;
}

function toNumber(value: unknown, type: NumberBackedType): number | undefined {
  if (typeof value === 'string') return parseText(value, type);
  if (type === 'boolean')
    return typeof value === 'boolean' || value === 0 || value === 1 ? Number(value) : undefined;
  if (type === 'timestamp') return value instanceof Date ? value.getTime() : undefined;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : undefined;
  return typeof value === 'number' ? value : undefined;
}

const isText = (value: unknown): value is string => typeof value === 'string';

function toText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint'
    ? String(value)
    : undefined;
}

export function isNumberList(value: unknown): value is ArrayLike<number> {
  if (value instanceof Float64Array || value instanceof Float32Array || value instanceof Int32Array)
    return true;
  return Array.isArray(value) && value.findIndex((item) => typeof item !== 'number') < 0;
}

export function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.findIndex((item) => typeof item !== 'string') < 0;
}

export function isSparseVector(value: unknown): value is SparseVector {
  if (typeof value !== 'object' || value === null) return false;
  const { size, indices, values } = value as Record<string, unknown>;
  if (typeof size !== 'number' || !Number.isInteger(size)) return false;
  if (!isNumberList(indices) || !isNumberList(values) || indices.length !== values.length) return false;
  return Array.from(indices).every(
    (index, i) => Number.isInteger(index) && index < size && index > (i === 0 ? -1 : indices[i - 1]),
  );
}

function toVector(value: unknown, size: number): Vector | undefined {
  if (isNumberList(value)) return value.length === size ? value : undefined;
  return isSparseVector(value) && value.size === size ? value : undefined;
}

function sparseColumn(vectors: readonly (Vector | null)[], size: number): SparseColumn {
  const offsets = new Int32Array(vectors.length + 1);
  const indices: number[] = [];
  const values: number[] = [];
  vectors.forEach((vector, row) => {
    const entries = vector && 'indices' in vector ? vector.values : (vector ?? []);
    for (let at = 0; at < entries.length; at++) {
      if (entries[at] === 0) continue;
      indices.push(vector && 'indices' in vector ? vector.indices[at] : at);
      values.push(entries[at]);
    }
    offsets[row + 1] = values.length;
  });
  const triple = { offsets, indices: Int32Array.from(indices), values: Float64Array.from(values) };
  return { kind: 'sparse', length: vectors.length, size, ...triple, nulls: nullsOf(vectors) };
}

function vectorColumn(vectors: readonly (Vector | null)[], size: number): Column {
  if (vectors.some((vector) => vector && 'indices' in vector)) return sparseColumn(vectors, size);
  const values = new Float64Array(vectors.length * size);
  vectors.forEach((vector, row) => {
    if (vector && !('indices' in vector)) values.set(vector, row * size);
  });
  return denseColumn(vectors.length, size, values, nullsOf(vectors));
}

const isGappedTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => item === null || typeof item === 'string');

/** `allowsGaps` lets a list of texts have missing items. */
export function buildColumn(
  field: Field,
  values: readonly unknown[],
  fail: (row: number, message: string) => void,
  allowsGaps = false,
): Column {
  const convertAll = <T>(convert: (value: unknown) => T | undefined): (T | null)[] =>
    values.map((value, row) => {
      if (value === null || value === undefined) return null;
      const converted = convert(value);
      if (converted === undefined) fail(row, misfit(field, value));
      return converted ?? null;
    });

  const { type } = field;
  if (type === 'string') return textColumn(values.every(isText) ? values : convertAll(toText));
  if (type === 'strings') {
    const isList = allowsGaps ? isGappedTextList : isTextList;
    return textListColumn(convertAll((value) => (isList(value) ? value : undefined)));
  }
  if (type === 'vector') {
    const size = sizeOf(field);
    const vectors = convertAll((value) => toVector(value, size));
    return vectorColumn(vectors, size);
  }
  const numbers = new Float64Array(values.length);
  convertAll((value) => toNumber(value, type)).forEach((value, row) => (numbers[row] = value ?? NaN));
  return numberColumn(numbers);
}
