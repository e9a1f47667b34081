/* Columns as JavaScript values. */
import { isMissing, type Column } from './column.js';
import type { Field, Schema } from './schema.js';
import { textReader } from './text.js';

export interface SparseVector {
  size: number;
  indices: number[];
  values: number[];
}

export type Value =
  boolean | number | string | Date | number[] | SparseVector | string[] | Record<string, number> | null;
export type Row = Record<string, Value>;

function presentValueReader(column: Column, { type, keys }: Field): (row: number) => Value {
  switch (column.kind) {
    case 'number':
      if (type === 'boolean') return (row) => column.values[row] !== 0;
      return type === 'timestamp' ? (row) => new Date(column.values[row]) : (row) => column.values[row];
    case 'text':
      return textReader(column);
    case 'dense':
      if (keys) return (row) => keyed(keys, column.values, row * column.size);
      return (row) => slice(column.values, row * column.size, (row + 1) * column.size);
    case 'sparse': {
      const { size, offsets, indices, values } = column;
      return (row) => ({
        size,
        indices: slice(indices, offsets[row], offsets[row + 1]),
        values: slice(values, offsets[row], offsets[row + 1]),
      });
    }
    case 'textList': {
      const { offsets } = column;
      const read = textReader(column.items);
      // Only an expression or a path makes a list with a missing item.
      return (row) =>
        Array.from({ length: offsets[row + 1] - offsets[row] }, (_, i) => read(offsets[row] + i)) as string[];
    }
  }
}

function keyed(keys: readonly string[], values: Float64Array, start: number): Record<string, number> {
  const record = {};
  keys.forEach((key, i) => setOwn(record, key, values[start + i]));
  return record;
}

function slice(values: Float64Array | Int32Array, start: number, end: number): number[] {
  const numbers: number[] = [];
  for (let at = start; at < end; at++) numbers.push(values[at]);
  return numbers;
}

export function valueReader(column: Column, field: Field): (row: number) => Value {
  const read = presentValueReader(column, field);
  return (row) => (isMissing(column, row) ? null : read(row));
}

/** Any string is a legal column name, but assigning to `__proto__` would set no property. */
export function setOwn<T>(target: Record<string, T>, name: string, value: T): void {
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

/** A row's own value, so that a column named `constructor` does not find Object's. */
export function getOwn(row: object, name: string): unknown {
  return Object.hasOwn(row, name) || !(name in Object.prototype) ? Reflect.get(row, name) : undefined;
}

export function rowReader(
  schema: Schema,
  columns: readonly Column[],
  prototype: object = Object.prototype,
): (row: number) => Row {
  const readers = columns.map((column, i) => valueReader(column, schema[i]));
  return (row) => {
    const values = Object.create(prototype) as Row;
    for (let i = 0; i < readers.length; i++) setOwn(values, schema[i].name, readers[i](row));
    return values;
  };
}
