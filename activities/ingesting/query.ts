/* A SQL source. Its dataset is known by the query, its tables' datasets and DuckDB's release, so it runs only when one changes. */
import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { fileProfileOf, profile } from '../../formats/files/profile.js';
import { loadDuckDb } from '../../formats/sql/duckdb.js';
import type { Frame } from '../../ml/frame/frame.js';
import { queryTableName } from '../../recipe/source-tables.js';
import type { StepContext } from '../../runtime/context.js';
import { datasetWithNotes } from '../../runtime/dataset-notes.js';
import { frameOf } from '../../runtime/frames.js';
import { datasetId, findDataset, type Dataset, type Lineage } from '../../store/datasets/datasets.js';
import { writeAccount } from '../../store/runs/accounts.js';
import type { Job } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/record.js';
import { tableDatasets } from './tables.js';

const PLACE = 'source.duckdb';

/** By the profile, a rejected row is traced to its place in the result. */
const queryNotes = z.object({ profile, warnings: z.array(z.string()) });

async function storeResult(
  context: StepContext,
  query: string,
  tables: readonly (readonly [name: string, Dataset])[],
  duckdb: string,
): Promise<Dataset> {
  const { store, signal, report } = context;
  const { queryMegabytes, runQuery } = await import('../../formats/sql/query.js');
  const megabytes = queryMegabytes();
  const inMemory: Lineage = { query, tables: tables.map(([name, { id }]) => [name, id]), duckdb };
  // A query that runs short of memory takes its rows in another order, and one lineage must give the same bytes.
  const spilled: Lineage = { ...inMemory, megabytes };

  let running: ReturnType<typeof runQuery> | undefined;
  async function run(): ReturnType<typeof runQuery> {
    const frames = new Map<string, Frame>();
    for (const [name, dataset] of tables) frames.set(name, await frameOf(context, dataset));
    return runQuery(query, frames, { place: PLACE, signal, report });
  }
  async function lineageOfResult(): Promise<Lineage> {
    for (const lineage of [inMemory, spilled])
      if (await findDataset(store, datasetId(lineage))) return lineage;
    return (await (running = run())).hasSpilled ? spilled : inMemory;
  }

  const lineage = await lineageOfResult();
  const draft = await datasetWithNotes(context, lineage, queryNotes, async () => {
    const { frame, warnings } = await (running ??= run());
    return { frame, notes: { profile: await fileProfileOf(frame.source), warnings } };
  });
  draft.notes.warnings.forEach(context.warn);
  return draft.store();
}

export async function ingestQuery(context: StepContext, run: Run, job: Job, query: string): Promise<Dataset> {
  // Before the tables, which may take long to read.
  const duckdb = (await loadDuckDb()).version();
  const datasets = await tableDatasets(context, run, job);
  const names = Object.keys(job.recipe.source?.tables ?? {}).sort();
  const tables = names.map((name) => [name, datasets[queryTableName(name)]] as const);
  const dataset = await storeResult(context, query, tables, duckdb);
  await writeAccount(context.store, context.runId, 'ingest', {
    source: { location: job.location, guesses: {} },
    rejected: [],
  });
  if (dataset.rows === 0) throw new InputError(`${PLACE} gives no rows. Check its joins and conditions.`);
  return dataset;
}
