/* A database for one query, with no way out. DuckDB itself enforces this, whatever the checks on the query let through. */
import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { fileError } from '../../infra/object-store/file-errors.js';
import { loadDuckDb, type DuckDb } from './duckdb.js';

/** An interruption is lost if it comes between two statements. */
const INTERRUPT_EVERY_MS = 50;

export interface Database {
  readonly duckdb: DuckDb;
  readonly connection: DuckDBConnection;
  /** For looking at the database while the other connection has a statement pending. */
  readonly observer: DuckDBConnection;
  /** Whether the memory has run short so far. */
  hasSpilled(): boolean;
}

function create(duckdb: DuckDb, spillFolder: string, megabytes: number): Promise<DuckDBInstance> {
  return duckdb.DuckDBInstance.create(':memory:', {
    // More threads would add up doubles, and give rows, in another order each time.
    threads: '1',
    memory_limit: `${megabytes}MiB`,
    // It cannot be set once external access is off.
    temp_directory: spillFolder,
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
    allow_persistent_secrets: 'false',
    enable_external_access: 'false',
  });
}

export async function withDatabase<Result>(
  { megabytes, signal }: { megabytes: number; signal?: AbortSignal },
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const duckdb = await loadDuckDb();
  const folder = await mkdtemp(join(tmpdir(), 'millrace-sql-')).catch((error: unknown) => {
    throw fileError(error, tmpdir());
  });
  // DuckDB makes it when it first needs it.
  const spillFolder = join(folder, 'spill');
  const connections: DuckDBConnection[] = [];
  let instance: DuckDBInstance | undefined;
  const watch = setInterval(() => signal?.aborted && connections.at(0)?.interrupt(), INTERRUPT_EVERY_MS);
  try {
    instance = await create(duckdb, spillFolder, megabytes);
    connections.push(await instance.connect());
    connections.push(await instance.connect());
    const [connection, observer] = connections;
    // The zone and the calendar would otherwise be the machine's.
    await connection.run(
      "SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'; SET lock_configuration = true",
    );
    return await work({ duckdb, connection, observer, hasSpilled: () => existsSync(spillFolder) });
  } finally {
    clearInterval(watch);
    for (const connection of connections) connection.closeSync();
    instance?.closeSync();
    await rm(folder, { recursive: true, force: true });
  }
}
