/* How one kind of model keeps its fitted numbers in Spark's folder, in both directions. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError } from '../../core/errors.js';
import type { Params } from '../../ml/pipeline/nested.js';
import { struct, type Columns, type RowOf } from './sql-types.js';
import { encodeTable } from './tables.js';

export interface Contents {
  /** The whole of the stage's JSON. */
  readonly metadata: unknown;
  readonly params: Params;
  /** The rows of each table, not yet checked. */
  readonly tables: Readonly<Record<string, unknown[]>>;
}

export interface Storage<Fitted = unknown> {
  /** The folders of Parquet files that it needs. */
  readonly tables: readonly string[];
  /** The model's own schema checks the result. */
  load(contents: Contents): Fitted;
  save(fitted: Fitted, params: Params): { metadata?: object; tables: Record<string, Uint8Array> };
  /** The length of the vectors that it reads. */
  size?(fitted: Fitted): number;
}

/** Only lends its type. */
export type ModelWith<Fitted> = abstract new (params: never, fitted: Fitted, training: never) => unknown;

export function rowsOf<C extends Columns>({ tables }: Contents, table: string, columns: C): RowOf<C>[] {
  const rows = checked(z.array(struct(columns).reader), tables[table], table);
  if (rows.length === 0) throw new InputError(`${table} has no rows.`);
  return rows;
}

export function onlyRow<C extends Columns>(contents: Contents, columns: C): RowOf<C> {
  const rows = rowsOf(contents, 'data', columns);
  if (rows.length > 1) throw new InputError(`data has ${rows.length} rows, where Spark saves one.`);
  return rows[0];
}

/** Most models are one row. */
export function oneRow<Fitted, C extends Columns>(
  _model: ModelWith<Fitted>,
  columns: C,
  form: {
    load: (row: RowOf<C>, params: Params) => NoInfer<Fitted>;
    save: (fitted: Fitted, params: Params) => NoInfer<RowOf<C>>;
    size?: (fitted: Fitted) => number;
  },
): Storage<Fitted> {
  return {
    tables: ['data'],
    load: (contents) => form.load(onlyRow(contents, columns), contents.params),
    save: (fitted, params) => ({ tables: { data: encodeTable(columns, [form.save(fitted, params)]) } }),
    size: form.size,
  };
}
