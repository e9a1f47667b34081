/* Decoded values as columns. A file declares its types, but only the values tell whether ours can hold them. */
import { numberColumn, type Column } from '../../ml/columns/column.js';
import { NUMERIC, type ColumnType, type Field } from '../../ml/columns/schema.js';
import { typedAs } from '../../ml/columns/sql-fields.js';
import { isNestedType, type SqlType } from '../../ml/columns/sql-type.js';
import { textColumn } from '../../ml/columns/text.js';
import type { SparseVector } from '../../ml/columns/values.js';
import { buildColumn, isSparseVector, isTextList } from '../../ml/plan/build-column.js';
import { inForm, missingColumn, type Form } from '../cutting.js';
import { textOf } from './values.js';

export type Values = readonly unknown[];

const LATEST_TIME = 8.64e15;
/** The `type` of Spark's VectorUDT. */
const SPARK_DENSE = 1;

/** Spark's vectors are structs of these fields, and the sparse ones that we write lack only the first. */
export function isVectorStruct(names: readonly string[]): boolean {
  return /^(type,)?size,indices,values$/.test(names.join());
}

export function listTypeOf(item: ColumnType): ColumnType {
  if (NUMERIC.includes(item)) return 'vector';
  return item === 'string' ? 'strings' : 'string';
}

/** A file's column. Its declared type is kept where the column's own says too little. */
export function declaredField(name: string, type: ColumnType, sqlType: SqlType): Field {
  const isOpen = isNestedType(sqlType) || (sqlType.kind === 'void' && type === 'string');
  return isOpen ? { name, type, sqlType } : typedAs<Field>({ name, type }, sqlType);
}

/** Undefined for a value that is no vector. */
function vectorOf(value: unknown): number[] | SparseVector | null | undefined {
  if (value === null || value === undefined) return null;
  if (Array.isArray(value)) {
    if (value.some((item) => typeof item === 'string' || (typeof item === 'object' && item !== null)))
      return undefined;
    const numbers = value.map((item) => Number(item ?? NaN));
    const isExact = numbers.every(
      (number, i) => typeof value[i] !== 'bigint' || Number.isSafeInteger(number),
    );
    return isExact ? numbers : undefined;
  }
  const { type, values } = value as Record<string, unknown>;
  if (type === SPARK_DENSE) return vectorOf(values);
  return isSparseVector(value) ? value : undefined;
}

function vectorColumn(form: Form, values: Values): { form: Form; column: Column } | undefined {
  const vectors = values.map(vectorOf);
  let { size, isSparse } = form;
  for (const vector of vectors) {
    if (vector === undefined) return undefined;
    if (vector === null) continue;
    const length = Array.isArray(vector) ? vector.length : vector.size;
    if (length !== (size ??= length)) return undefined;
    if (!Array.isArray(vector)) isSparse = true;
  }
  if (size === undefined) return { form, column: missingColumn({ ...form, size: 0 }, values.length) };
  const found = size === form.size && isSparse === form.isSparse ? form : { ...form, size, isSparse };
  return {
    form: found,
    column: inForm(
      found,
      buildColumn(found, vectors, () => undefined),
    ),
  };
}

function numbersOf({ type }: Form, values: Values): Column | undefined {
  const most = type === 'int' ? Number.MAX_SAFE_INTEGER : type === 'timestamp' ? LATEST_TIME : Infinity;
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? NaN;
    numbers[row] = typeof value === 'number' ? value : Number(value);
    if (Math.abs(numbers[row]) > most) return undefined;
  }
  return numberColumn(numbers);
}

export function asTextColumn(values: Values): Column {
  return textColumn(values.map(textOf));
}

function fitting(form: Form, values: Values): Column | undefined {
  if (form.type === 'string') return asTextColumn(values);
  if (form.type !== 'strings') return numbersOf(form, values);
  return values.every((value) => isTextList(value ?? []))
    ? buildColumn(form, values, () => undefined)
    : undefined;
}

/** The values in the given form if they fit it. Otherwise in a new one that holds them, which at worst is text. */
export function columnOf(form: Form, values: Values): { form: Form; column: Column } {
  if (form.type === 'vector') {
    const vectors = vectorColumn(form, values);
    if (vectors) return vectors;
  } else {
    const column = fitting(form, values);
    if (column) return { form, column };
  }
  return { form: { name: form.name, type: 'string' }, column: asTextColumn(values) };
}
