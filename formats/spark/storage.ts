/* How one kind of model keeps its fitted numbers in Spark's folder, in both directions. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError } from '../../core/errors.js';
import type { Params } from '../../ml/pipeline/nested.js';
import type { SparkData } from '../../ml/pipeline/spark-data.js';
import { sqlColumns, struct, type SqlColumns, type RowOf } from './sql-types.js';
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

export function rowsOf<C extends SqlColumns>({ tables }: Contents, table: string, columns: C): RowOf<C>[] {
  const rows = checked(z.array(struct(columns).reader), tables[table], table);
  if (rows.length === 0) throw new InputError(`${table} has no rows.`);
  return rows;
}

/** For a model whose numbers are the one table `data`. */
export function dataTable(data: SparkData): Storage {
  return {
    tables: ['data'],
    load(contents) {
      const rows = rowsOf(contents, 'data', sqlColumns(data.columns(contents.params)));
      if (data.isOneRow && rows.length > 1)
        throw new InputError(`data has ${rows.length} rows, where Spark saves one.`);
      return data.load(rows, contents.params);
    },
    save: (fitted, params) => ({
      tables: {
        data: encodeTable(sqlColumns(data.columns(params)), data.save(fitted, params) as RowOf<SqlColumns>[]),
      },
    }),
    size: data.size?.bind(data),
  };
}

/** A search's metrics are in its metadata. Only PySpark saves their spread. It is exported as its best model. */
export function searchMetrics(names: readonly string[]): Storage {
  const lists = z.object(Object.fromEntries(names.map((key) => [key, z.unknown().default([])])));
  return { tables: [], load: ({ metadata }) => lists.parse(metadata), save: () => ({ tables: {} }) };
}
