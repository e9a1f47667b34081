/* DuckDB is native and large, so it is an optional peer. This is the one place that loads it. */
import type * as Api from '@duckdb/node-api';
import { errorCode, errorText, SetupError } from '../../core/errors.js';

export type DuckDb = typeof Api;

const INSTALL = 'npm install @duckdb/node-api@1.5.6-r.1';
/** The checks on a query read DuckDB's syntax tree and its log, as they are from this release on. */
const EARLIEST = 'v1.5';

export async function loadDuckDb(): Promise<DuckDb> {
  const remedy = `Run \`${INSTALL}\` beside Millrace, and on every worker too.`;
  const duckdb = await import('@duckdb/node-api').catch((error: unknown) => {
    const isAbsent = errorCode(error) === 'ERR_MODULE_NOT_FOUND';
    const cause = isAbsent ? 'is not installed' : `cannot be loaded (${errorText(error).split('\n')[0]})`;
    throw new SetupError(`a SQL query needs DuckDB, which ${cause}. ${remedy}`);
  });
  if (duckdb.version().localeCompare(EARLIEST, 'en', { numeric: true }) >= 0) return duckdb;
  throw new SetupError(`a SQL query needs DuckDB ${EARLIEST} or later, not ${duckdb.version()}. ${remedy}`);
}
