/* Takes a query from its text to its rows, with no part of it run before it is checked. */
import type { DuckDBDataChunk, DuckDBPreparedStatement, DuckDBResult } from '@duckdb/node-api';
import { z } from 'zod';
import { errorText, InputError, ServiceError } from '../../core/errors.js';
import type { Database } from './database.js';
import { ONE_SELECT, type QueryGuard } from './guard.js';

/** DuckDB turns a PIVOT with no IN list into statements that find its values, and a SELECT that uses them. */
const PIVOT_VALUES = /^CREATE OR REPLACE TEMP TYPE "__pivot_enum_[\da-f-]+" AS ENUM \((.*)\);$/s;

export interface Statement {
  readonly text: string;
  readonly prepared: DuckDBPreparedStatement;
}

/** Checks all that can be without the tables, which may take long to hand over. Gives the count of statements. */
export async function checkQuery(
  { connection }: Database,
  guard: QueryGuard,
  query: string,
): Promise<number> {
  const { count } = await connection.extractStatements(query).catch((error: unknown) => {
    throw errorText(error).includes(' Error: ') ? error : new InputError(ONE_SELECT);
  });
  if (count === 1) await guard.check(query);
  return count;
}

/** The log is the only place that tells a statement's text. It is written as one starts, which runs nothing yet. */
async function lastStarted({ observer }: Database, skipped: number): Promise<string> {
  const log = await observer.runAndReadAll(
    `SELECT message FROM duckdb_logs WHERE connection_id <> current_connection_id() OFFSET ${skipped}`,
  );
  return z.tuple([z.tuple([z.string()])]).parse(log.getRowsJS())[0][0];
}

async function preparePivot(database: Database, guard: QueryGuard, query: string): Promise<Statement> {
  const { duckdb, connection, observer } = database;
  const statements = await connection.extractStatements(query);
  await observer.run("CALL enable_logging('QueryLog', storage_buffer_size := 0)");
  for (let place = 0; ; place++) {
    const isLast = place === statements.count - 1;
    const prepared = await statements.prepare(place);
    if (prepared.statementType !== (isLast ? duckdb.StatementType.SELECT : duckdb.StatementType.CREATE))
      throw new InputError(ONE_SELECT);
    const pending = prepared.startStream();
    const text = await lastStarted(database, place);
    await guard.check(isLast ? text : (PIVOT_VALUES.exec(text)?.[1] ?? ''));
    if (isLast) return { text, prepared };
    await pending.getResult();
  }
}

export async function prepareQuery(database: Database, guard: QueryGuard, query: string): Promise<Statement> {
  if ((await checkQuery(database, guard, query)) > 1) return preparePivot(database, guard, query);
  return { text: query, prepared: await database.connection.prepare(query) };
}

/** The client takes a stream that fails for one that ends, and cannot say why. So the query runs again, for its error. */
async function streamFailure({ connection }: Database, { text }: Statement): Promise<Error> {
  return connection.run(`EXPLAIN ANALYZE\n${text}`).then(
    () => new ServiceError('DuckDB stopped before the end of the rows, and gave no reason. Try again.'),
    (error: unknown) =>
      new Error(
        errorText(error).replace(
          /^LINE (\d+)/m,
          (_, line: string) => `LINE ${String(Number(line) - 1).padStart(line.length)}`,
        ),
      ),
  );
}

export async function* chunksOf(
  database: Database,
  statement: Statement,
  result: DuckDBResult,
  signal?: AbortSignal,
): AsyncGenerator<DuckDBDataChunk> {
  for (let chunk; (chunk = await result.fetchChunk())?.rowCount;) {
    signal?.throwIfAborted();
    yield chunk;
  }
  signal?.throwIfAborted();
  if (result.returnType === database.duckdb.ResultReturnType.INVALID)
    throw await streamFailure(database, statement);
}
