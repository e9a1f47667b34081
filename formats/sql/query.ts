import { InputError, quote, SetupError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import type { Frame } from '../../ml/frame/frame.js';
import { memoryBudget } from '../../ml/runner/execution.js';
import { withDatabase, type Database } from './database.js';
import { likelyCauses, queryFault } from './faults.js';
import { QueryGuard } from './guard.js';
import { readQueryResult } from './result.js';
import { checkQuery, prepareQuery } from './statement.js';
import { addTable, namesakesIn, type TypeDoubt } from './tables.js';

/** DuckDB has half of the budget, and the rows that come out of it the rest. With less than this it cannot join. */
const LEAST_MEGABYTES = 128;

export interface QueryOptions {
  /** What errors and warnings call the query. */
  readonly place: string;
  readonly signal?: AbortSignal;
  readonly report?: (progress: string) => void;
}

export interface QueryResult {
  readonly frame: Frame;
  readonly warnings: string[];
  /** If so, the order of rows and of sums depends on how much memory DuckDB had. */
  readonly hasSpilled: boolean;
}

export function queryMegabytes(): number {
  return Math.max(LEAST_MEGABYTES, Math.floor(memoryBudget() / 2 / 2 ** 20));
}

export async function runQuery(
  query: string,
  tables: ReadonlyMap<string, Frame>,
  { place, signal, report }: QueryOptions,
): Promise<QueryResult> {
  const megabytes = queryMegabytes();
  const doubts: TypeDoubt[] = [];
  const asFault = (error: unknown): unknown => queryFault(error, megabytes);

  async function run(database: Database): Promise<QueryResult> {
    // DuckDB would take it for the end of the text.
    if (query.includes('\0')) throw new InputError('it holds a NUL character. Write chr(0).');
    const namesakes = namesakesIn([...tables.keys()]);
    if (namesakes)
      throw new InputError(
        `SQL cannot tell the tables ${namesakes.map(quote).join(' and ')} apart. Rename one.`,
      );
    const guard = await QueryGuard.of(
      database.observer,
      new Map([...tables].map(([name, { columns }]) => [name, columns])),
    );
    await checkQuery(database, guard, query);
    for (const [name, frame] of tables) {
      const onRows = (rows: number): void => report?.(`handed ${counted(rows, 'row')} of ${name} to DuckDB`);
      doubts.push(...(await addTable(database, name, frame, { signal, onRows })));
    }
    report?.('running the query');
    const onProgress = ({ rows }: { rows: number }): void =>
      report?.(`the query has given ${counted(rows, 'row')}`);
    const statement = await prepareQuery(database, guard, query);
    const { frame, warnings } = await readQueryResult(database, statement, { signal, onProgress }, asFault);
    return {
      frame,
      warnings: warnings.map((warning) => `${place}: ${warning}`),
      hasSpilled: database.hasSpilled(),
    };
  }

  return withDatabase({ megabytes, signal }, run).catch((error: unknown) => {
    signal?.throwIfAborted();
    const fault = asFault(error);
    if (!(fault instanceof InputError)) throw fault;
    throw new (fault.name === 'SetupError' ? SetupError : InputError)(
      `${place}: ${fault.message}${likelyCauses(fault.message, query, doubts)}`,
    );
  });
}
