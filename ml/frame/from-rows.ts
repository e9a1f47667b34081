import { InputError, quote } from '../../core/errors.js';
import type { Partition } from '../columns/column.js';
import { NestedShapeFinder } from '../columns/nested-shape.js';
import type { Field } from '../columns/schema.js';
import { memorySource, rowsPerPartition, type Source } from '../columns/source.js';
import { SQL } from '../columns/sql-type.js';
import { getOwn } from '../columns/values.js';
import { buildColumn, isNumberList, isSparseVector, isTextList } from '../plan/build-column.js';
import { conformer } from '../spelling/conform.js';

/** An object with `indices` was meant as a sparse vector, and a list of numbers and texts as one of either. */
function isNested(value: unknown): boolean {
  if (Array.isArray(value))
    return (
      value.some((item) => typeof item === 'object' && item !== null) ||
      value.every((item) => typeof item === 'boolean')
    );
  if (typeof value !== 'object' || value === null || ('indices' in value && 'values' in value)) return false;
  return (
    value instanceof Map || [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null)
  );
}

/** Replaces the values by their JSON. */
function nestedField(name: string, values: unknown[], isList: boolean): Field {
  const asText = conformer({ name, type: 'string' }, {});
  const shape = new NestedShapeFinder();
  values.forEach((value, row) => {
    if (value === null || value === undefined || Number.isNaN(value)) return void (values[row] = null);
    values[row] = asText(value);
    if (
      typeof values[row] !== 'string' ||
      (isList ? !Array.isArray(value) : Array.isArray(value) || !isNested(value))
    )
      throw new InputError(
        `rows[${row}]: column ${quote(name)} holds ${quote(value)}, which is not ${isList ? 'a list' : 'an object'} of JSON's values. Correct or remove that value.`,
      );
    shape.add(value);
  });
  return { name, type: 'string', sqlType: shape.type };
}

function inferField(name: string, values: unknown[]): Field {
  const present = values.filter((value) => value !== null && value !== undefined && !Number.isNaN(value));
  // An empty list may be of either kind, so another row decides.
  const first = present.find((value) => !Array.isArray(value) || value.length > 0) ?? present.at(0);
  if (first === undefined) return { name, type: 'double' };
  if (typeof first === 'number' || typeof first === 'bigint') {
    const isWhole = present.every((value) => typeof value === 'bigint' || Number.isSafeInteger(value));
    return { name, type: isWhole ? 'int' : 'double' };
  }
  if (typeof first === 'string') return { name, type: 'string' };
  if (typeof first === 'boolean') return { name, type: 'boolean' };
  if (first instanceof Date) return { name, type: 'timestamp' };
  if (isTextList(first)) return { name, type: 'strings' };
  if (isNumberList(first)) {
    const isWhole =
      first.length > 0 && present.every((list) => Array.isArray(list) && list.every(Number.isSafeInteger));
    const field: Field = { name, type: 'vector', size: first.length };
    return isWhole ? { ...field, sqlType: { kind: 'array', item: SQL.bigint } } : field;
  }
  if (isSparseVector(first)) return { name, type: 'vector', size: first.size };
  if (isNested(first)) return nestedField(name, values, Array.isArray(first));
  throw new InputError(
    `column ${quote(name)} holds ${quote(first)}. Give a number, text, a boolean, a Date, a plain object, a list of one kind, ` +
      'or { size, indices, values } with rising indices.',
  );
}

function cellsPerRow(values: readonly unknown[]): number {
  const first = values.find((value) => value !== null && value !== undefined);
  return isNumberList(first) ? first.length : 1;
}

/** Each column's type is that of its first value. */
export function rowSource(rows: readonly object[]): Source {
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const values = [...names].map((name) => rows.map((row) => getOwn(row, name)));
  const schema = [...names].map((name, i) => inferField(name, values[i]));

  const most = rowsPerPartition(values.reduce((sum, column) => sum + cellsPerRow(column), 0));
  const partitions = Array.from(
    { length: Math.max(1, Math.ceil(rows.length / most)) },
    (_, index): Partition => {
      const start = index * most;
      const fail = (row: number, message: string): never => {
        throw new InputError(`rows[${start + row}]: ${message}`);
      };
      const columns = schema.map((field, i) =>
        buildColumn(field, values[i].slice(start, start + most), fail),
      );
      return { index, rows: Math.min(most, rows.length - start), columns };
    },
  );
  return memorySource(schema, partitions);
}
