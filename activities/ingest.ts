import type { StepContext } from '../runtime/context.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/record.js';
import { rejectedRows, settleAccount } from '../store/runs/rejects.js';
import { sourceInputs } from './ingesting/inputs.js';
import { ingestQuery } from './ingesting/query.js';
import { readTable } from './ingesting/read-table.js';
import { tableDatasets } from './ingesting/tables.js';

/** Makes datasets of the recipe's source and of its other tables. Gives the source's. */
export async function ingest(context: StepContext, { run }: { run: Run }): Promise<Dataset> {
  const job = await readJob(context.store, run.job);
  const { source = {}, clean } = job.recipe;
  if (source.duckdb !== undefined) return ingestQuery(context, run, job, source.duckdb);
  const { maxMalformed = 0 } = clean;
  const inputs = await sourceInputs(context, run, job);
  await tableDatasets(context, run, job);
  const { dataset, ...part } = await readTable(
    context,
    { location: job.location, source, inputs },
    maxMalformed,
  );

  const malformed = rejectedRows(part.rejected);
  const removed = maxMalformed > 0 ? { malformed } : undefined;
  const allowance = { read: dataset.rows + malformed, maxMalformed };
  await settleAccount(context.store, context.runId, 'ingest', { ...part, removed }, allowance);
  return dataset;
}
