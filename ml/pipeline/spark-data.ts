/* Describes the table in which Spark saves a model's fitted numbers. `formats/spark` reads and writes it. */
import type { z } from 'zod';
import type { Params } from './nested.js';

export interface SparkMatrix {
  readonly rows: number;
  /** Row after row. */
  readonly values: Float64Array;
}

interface SimpleValues {
  boolean: boolean;
  int: number;
  long: number;
  double: number;
  string: string;
  vector: Float64Array;
  matrix: SparkMatrix;
}

export type SparkType =
  | keyof SimpleValues
  | { readonly list: SparkType }
  /** May be null, or absent from an older Spark's file. */
  | { readonly optional: SparkType }
  | { readonly map: readonly [key: 'int' | 'double', value: SparkType] };

/** The first case stops the recursion where a type is not yet known. */
type SparkValue<T> = SparkType extends T
  ? unknown
  : T extends keyof SimpleValues
    ? SimpleValues[T]
    : T extends { list: infer Item }
      ? SparkValue<Item>[]
      : T extends { optional: infer Present }
        ? SparkValue<Present> | undefined
        : T extends { map: readonly [unknown, infer Value] }
          ? Map<number, SparkValue<Value>>
          : never;

export type SparkColumns = Readonly<Record<string, SparkType>>;
type SparkRow<C extends SparkColumns> = { [Name in keyof C]: SparkValue<C[Name]> };

export interface SparkData<Fitted = unknown, Row = unknown> {
  readonly isOneRow: boolean;
  columns(params: Params): SparkColumns;
  /** There is at least one row. The model's own schema checks the result. */
  load(rows: Row[], params: Params): Fitted;
  save(fitted: Fitted, params: Params): Row[];
  /** The length of the vectors that the model reads. */
  size?(fitted: Fitted): number;
}

interface Conversion<Fitted, Stored> {
  readonly load: (stored: Stored, params: Params) => NoInfer<Fitted>;
  readonly save: (fitted: NoInfer<Fitted>, params: Params) => Stored;
  readonly size?: (fitted: NoInfer<Fitted>) => number;
}

/** A table of one row, as most models have. The fitted numbers' schema only lends its type. */
export function sparkRow<Fitted, const C extends SparkColumns>(
  _fitted: z.ZodType<Fitted>,
  columns: C | ((params: Params) => C),
  { load, save, size }: Conversion<Fitted, NoInfer<SparkRow<C>>>,
): SparkData {
  const data: SparkData<Fitted, SparkRow<C>> = {
    isOneRow: true,
    columns: typeof columns === 'function' ? columns : () => columns,
    load: ([row], params) => load(row, params),
    save: (fitted, params) => [save(fitted, params)],
    size,
  };
  return data;
}

/** A table of any number of rows. */
export function sparkRows<Fitted, const C extends SparkColumns>(
  _fitted: z.ZodType<Fitted>,
  columns: C,
  conversion: Conversion<Fitted, NoInfer<SparkRow<C>>[]>,
): SparkData {
  const data: SparkData<Fitted, SparkRow<C>> = { isOneRow: false, columns: () => columns, ...conversion };
  return data;
}
