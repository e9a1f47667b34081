/* A query's rows as a frame, by way of what reads Parquet and Arrow. So they are cut, and held, as a file's would be. */
import type { DuckDBResult } from '@duckdb/node-api';
import { InputError, quote } from '../../core/errors.js';
import { isNestedType, type SqlType } from '../../ml/columns/sql-type.js';
import { Frame } from '../../ml/frame/frame.js';
import { readTypedTable, type TypedBatch } from '../binary/typed-table.js';
import type { Findings } from '../findings.js';
import { PartitionStore, readingBudget } from '../partition-store.js';
import type { Watching } from '../reading.js';
import type { Database } from './database.js';
import { decodingOf, resultField } from './result-types.js';
import { chunksOf, type Statement } from './statement.js';

/** The client gives a struct as a plain object, which loses `__proto__`, and all but one of the fields of `row(1, 2)`. */
function hasUnnamedFields(type: SqlType): boolean {
  if (type.kind === 'struct')
    return type.fields.some((field) => /^(__proto__)?$/.test(field.name) || hasUnnamedFields(field.type));
  return isNestedType(type) && hasUnnamedFields(type.kind === 'array' ? type.item : type.value);
}

export async function readQueryResult(
  database: Database,
  statement: Statement,
  watching: Watching,
  asFault: (error: unknown) => unknown,
): Promise<{ frame: Frame; warnings: string[] }> {
  let unread: DuckDBResult | undefined = await statement.prepared.stream();
  const decodings = unread.columnTypes().map((type) => decodingOf(database.duckdb, type));
  const types = decodings.map(({ type }) => type);
  const fields = unread.columnNames().map((name, place) => resultField(name, types[place]));
  const unnamed = fields.find((_, place) => hasUnnamedFields(types[place]));
  if (unnamed)
    throw new InputError(
      `column ${quote(unnamed.name)} has a struct whose fields have no names that can be kept. Write it as {'a': 1, 'b': 2}.`,
    );

  /** A late value that widens its column has the query run again. */
  async function* batches(): AsyncGenerator<TypedBatch> {
    try {
      const result = unread ?? (await statement.prepared.stream());
      unread = undefined;
      for await (const chunk of chunksOf(database, statement, result, watching.signal)) {
        const column = (place: number): ReturnType<TypedBatch['column']> => {
          const values = chunk.getColumnValues(place).map(decodings[place].decode);
          return Promise.resolve((first, end) => values.slice(first, end));
        };
        yield { rows: chunk.rowCount, column };
        // Its memory would otherwise wait for the garbage collector, which does not know of it.
        chunk.reset();
      }
    } catch (error) {
      throw asFault(error);
    }
  }

  const store = new PartitionStore(readingBudget() / 2);
  const findings: Findings = { doubts: [], lines: [] };
  try {
    const table = { fields, isBool8: () => false, batches };
    const reading = { ...watching, options: {}, types: new Map(), store, findings };
    const schema = await readTypedTable("DuckDB's result", () => Promise.resolve(table), reading);
    const warnings = findings.doubts.flatMap(({ warning }) => warning ?? []);
    return { frame: Frame.of(store.source(schema)), warnings };
  } catch (error) {
    store.clear();
    throw error;
  }
}
