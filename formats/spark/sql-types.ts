/* The SQL types in which Spark saves fitted numbers. Each knows how to check a value that was read, and to write one. */
import type { SchemaElement } from 'hyparquet-writer';
import { z } from 'zod';
import type { SparkColumns, SparkMatrix, SparkType } from '../../ml/pipeline/spark-data.js';

export interface ParquetForm<T = unknown> {
  /** Spark's own description, which goes in a file's footer. Without it a vector would be a plain struct. */
  readonly json: unknown;
  readonly reader: z.ZodType<T>;
  /** Parquet's schema, depth first. */
  elements(name: string): SchemaElement[];
  write(value: T): unknown;
}

export type ValueOf<S> = S extends ParquetForm<infer T> ? T : never;
export type SqlColumns = Record<string, ParquetForm>;
export type RowOf<C extends SqlColumns> = { [Name in keyof C]: ValueOf<C[Name]> };

/** A sparse vector or matrix is unpacked, so its declared size must be believable. */
const MOST_CELLS = 2 ** 27;

function scalar<T>(json: string, leaf: Omit<SchemaElement, 'name'>, reader: z.ZodType<T>): ParquetForm<T> {
  return {
    json,
    reader,
    elements: (name) => [{ name, repetition_type: 'OPTIONAL', ...leaf }],
    write: (value) => value,
  };
}

const anyNumber = z.custom<number>((value) => typeof value === 'number', 'must be a number.');

const boolean = scalar('boolean', { type: 'BOOLEAN' }, z.boolean());
const int = scalar('integer', { type: 'INT32' }, z.int32());
const double = scalar('double', { type: 'DOUBLE' }, anyNumber);
const text = scalar('string', { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, z.string());
const long: ParquetForm<number> = {
  ...scalar('long', { type: 'INT64' }, z.bigint().transform(Number)),
  write: (value) => BigInt(Math.round(value)),
};
const byte = scalar('byte', { type: 'INT32', converted_type: 'INT_8' }, z.int());

/** For what may be null, or absent from an older Spark's file. */
function optional<T>(type: ParquetForm<T>): ParquetForm<T | undefined> {
  return {
    ...type,
    reader: type.reader.nullish().transform((value) => value ?? undefined),
    write: (value) => (value === undefined ? null : type.write(value)),
  };
}

function list<T>(item: ParquetForm<T>): ParquetForm<T[]> {
  return {
    json: { type: 'array', elementType: item.json, containsNull: true },
    reader: z.array(item.reader),
    elements: (name) => [
      { name, repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      ...item.elements('element'),
    ],
    write: (values) => Array.from(values, (value) => item.write(value)),
  };
}

function map<T>(key: ParquetForm<number>, value: ParquetForm<T>): ParquetForm<Map<number, T>> {
  return {
    json: { type: 'map', keyType: key.json, valueType: value.json, valueContainsNull: true },
    reader: z
      .record(z.string(), value.reader)
      .nullish()
      .transform(
        (record) => new Map(Object.entries(record ?? {}).map(([name, item]) => [Number(name), item])),
      ),
    elements: (name) => [
      { name, repetition_type: 'OPTIONAL', converted_type: 'MAP', num_children: 1 },
      { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
      { ...key.elements('key')[0], repetition_type: 'REQUIRED' },
      ...value.elements('value'),
    ],
    write: (entries) => new Map(Array.from(entries, ([name, item]) => [name, value.write(item)])),
  };
}

/** Fields are read by name, and those that we do not know are passed over. */
export function struct<C extends SqlColumns>(columns: C): ParquetForm<RowOf<C>> {
  const fields = Object.entries(columns);
  return {
    json: {
      type: 'struct',
      fields: fields.map(([name, { json }]) => ({ name, type: json, nullable: true, metadata: {} })),
    },
    reader: z.object(
      Object.fromEntries(fields.map(([name, { reader }]) => [name, reader])),
    ) as z.ZodType as z.ZodType<RowOf<C>>,
    elements: (name) => [
      { name, repetition_type: 'OPTIONAL', num_children: fields.length },
      ...fields.flatMap(([field, type]) => type.elements(field)),
    ],
    write: (row) => Object.fromEntries(fields.map(([name, type]) => [name, type.write(row[name])])),
  };
}

/** `unpack` gives nothing where the parts contradict each other. */
function userType<Stored, T>(
  name: 'Vector' | 'Matrix',
  stored: ParquetForm<Stored>,
  unpack: (parts: Stored) => T | undefined,
  pack: (value: T) => Stored,
): ParquetForm<T> {
  return {
    json: {
      type: 'udt',
      class: `org.apache.spark.ml.linalg.${name}UDT`,
      pyClass: `pyspark.ml.linalg.${name}UDT`,
      sqlType: stored.json,
    },
    reader: stored.reader.transform((parts, context) => {
      const value = unpack(parts);
      if (value === undefined) context.addIssue('has a size or an index that is out of range.');
      return value ?? z.NEVER;
    }),
    elements: (field) => stored.elements(field),
    write: (value) => stored.write(pack(value)),
  };
}

const DENSE = 1;
const isBelow = (index: number, end: number): boolean => index >= 0 && index < end;

const vector = userType(
  'Vector',
  struct({ type: byte, size: optional(int), indices: optional(list(int)), values: list(double) }),
  ({ type, size = -1, indices = [], values }): Float64Array | undefined => {
    if (type === DENSE) return Float64Array.from(values);
    if (!isBelow(size, MOST_CELLS) || indices.length !== values.length) return undefined;
    if (!indices.every((index) => isBelow(index, size))) return undefined;
    const dense = new Float64Array(size);
    indices.forEach((index, at) => (dense[index] = values[at]));
    return dense;
  },
  (values) => ({ type: DENSE, size: undefined, indices: undefined, values: Array.from(values) }),
);

/** Spark keeps a matrix in lines, which are its columns, or its rows if it is transposed. */
const matrix = userType(
  'Matrix',
  struct({
    type: byte,
    numRows: int,
    numCols: int,
    colPtrs: optional(list(int)),
    rowIndices: optional(list(int)),
    values: list(double),
    isTransposed: boolean,
  }),
  ({
    type,
    numRows,
    numCols,
    colPtrs = [],
    rowIndices = [],
    values,
    isTransposed,
  }): SparkMatrix | undefined => {
    if (![numRows, numCols, numRows * numCols].every((size) => isBelow(size, MOST_CELLS))) return undefined;
    const [lines, length] = isTransposed ? [numRows, numCols] : [numCols, numRows];
    const isWhole =
      type === DENSE
        ? values.length === lines * length
        : colPtrs.length === lines + 1 &&
          colPtrs.every((start, line) => (line === 0 ? start === 0 : start >= colPtrs[line - 1])) &&
          colPtrs[lines] === values.length &&
          rowIndices.length === values.length &&
          rowIndices.every((index) => isBelow(index, length));
    if (!isWhole) return undefined;
    const cells = new Float64Array(lines * length);
    for (let line = 0, at = 0; line < lines; line++) {
      for (const end = type === DENSE ? at + length : colPtrs[line + 1]; at < end; at++) {
        const place = type === DENSE ? at % length : rowIndices[at];
        cells[isTransposed ? line * numCols + place : place * numCols + line] = values[at];
      }
    }
    return { rows: numRows, values: cells };
  },
  // Spark 4 takes logistic coefficients only row after row.
  ({ rows, values }) => ({
    type: DENSE,
    numRows: rows,
    numCols: rows && values.length / rows,
    colPtrs: undefined,
    rowIndices: undefined,
    values: Array.from(values),
    isTransposed: true,
  }),
);

/** For a table that no model describes, as a tree's. */
export const parquetForms = { int, long, double, text, list, optional };

const SIMPLE_TYPES = { boolean, int, long, double, string: text, vector, matrix };

function sqlType(type: SparkType): ParquetForm {
  if (typeof type === 'string') return SIMPLE_TYPES[type];
  if ('list' in type) return list(sqlType(type.list));
  if ('optional' in type) return optional(sqlType(type.optional));
  return map(SIMPLE_TYPES[type.map[0]], sqlType(type.map[1]));
}

/** The columns that a model describes. */
export function sqlColumns(columns: SparkColumns): SqlColumns {
  return Object.fromEntries(Object.entries(columns).map(([name, type]) => [name, sqlType(type)]));
}
