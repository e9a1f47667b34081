/* The columns that a custom stage reads, as plain values. */
import { z } from 'zod';
import type { Column } from '../columns/column.js';
import { fieldOf, NUMERIC, type ColumnType, type Field, type Schema } from '../columns/schema.js';
import { valueReader, type SparseVector } from '../columns/values.js';

interface InputValues {
  boolean: boolean;
  double: number;
  string: string;
  timestamp: Date;
  strings: string[];
  vector: number[];
  sparseVector: SparseVector;
}

/** With `?`, a missing value is passed on as null. */
export type InputType = keyof InputValues | `${keyof InputValues}?`;
export type Input = InputType | readonly InputType[];

type ValueOf<T> = T extends `${infer Present extends keyof InputValues}?`
  ? InputValues[Present] | null
  : InputValues[T & keyof InputValues];

export type InputValue<I> = I extends readonly unknown[]
  ? { -readonly [K in keyof I]: ValueOf<I[K]> }
  : ValueOf<I>;

const COLUMN_TYPES: Record<keyof InputValues, readonly ColumnType[]> = {
  boolean: ['boolean'],
  double: NUMERIC,
  string: ['string'],
  timestamp: ['timestamp'],
  strings: ['strings'],
  vector: ['vector'],
  sparseVector: ['vector'],
};

export const inputType = z.enum(Object.keys(COLUMN_TYPES).flatMap((type) => [type, `${type}?`]));

type Vector = number[] | SparseVector;

function dense(vector: Vector): number[] {
  if (Array.isArray(vector)) return vector;
  const values = new Array<number>(vector.size).fill(0);
  vector.indices.forEach((index, at) => (values[index] = vector.values[at]));
  return values;
}

function sparse(vector: Vector): SparseVector {
  const { size, indices, values } = Array.isArray(vector)
    ? { size: vector.length, indices: [...vector.keys()], values: vector }
    : vector;
  return {
    size,
    indices: indices.filter((_, at) => values[at] !== 0),
    values: values.filter((value) => value !== 0),
  };
}

/** A vector comes in the declared form however it is held, or an event could be scored unlike a batch. */
const VECTOR_FORMS: Partial<Record<string, (vector: Vector) => Vector>> = {
  vector: dense,
  sparseVector: sparse,
};

/** Some columns of a schema, checked against their declared types. */
export class Inputs {
  readonly fields: readonly Field[];
  private readonly types: readonly InputType[];

  constructor(
    schema: Schema,
    readonly names: readonly string[],
    private readonly declared: Input,
  ) {
    this.types = [declared].flat();
    this.fields = names.map((name, i) => fieldOf(schema, name, COLUMN_TYPES[this.bare(i)]));
  }

  /** Reads a row's value, or its list of values. It gives undefined for a row that lacks one which it must have. */
  reader(columns: readonly Column[]): (row: number) => unknown {
    const readers = this.fields.map((field, i) => {
      const [read, form] = [valueReader(columns[i], field), VECTOR_FORMS[this.bare(i)]];
      const missing = this.types[i].endsWith('?') ? null : undefined;
      return (row: number): unknown => {
        const value = read(row);
        if (value === null) return missing;
        return form ? form(value as Vector) : value;
      };
    });
    if (typeof this.declared === 'string') return readers[0];
    return (row) => {
      const values = readers.map((read) => read(row));
      return values.includes(undefined) ? undefined : values;
    };
  }

  private bare(i: number): keyof InputValues {
    return this.types[i].replace('?', '') as keyof InputValues;
  }
}
