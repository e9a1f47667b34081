import type { Frame } from '../../ml/frame/frame.js';
import { lookupSourceKey, lookupTablesOf } from '../../recipe/features.js';
import { lookupTableName } from '../../recipe/source-tables.js';
import type { StepContext } from '../../runtime/context.js';
import { frameOf } from '../../runtime/frames.js';
import type { Dataset } from '../../store/datasets/datasets.js';
import { readJob } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/record.js';
import { tableDatasets } from './tables.js';

export interface LookupFrame {
  readonly dataset: Dataset;
  readonly frame: Frame;
}

/** The tables of the recipe's lookups, by `lookupSourceKey`. After ingest, it reads only a few small documents. */
export async function lookupFrames(context: StepContext, run: Run): Promise<Map<string, LookupFrame>> {
  const job = await readJob(context.store, run.job);
  const datasets = await tableDatasets(context, run, job);
  const entries = lookupTablesOf(job.recipe).map(async (table) => {
    const dataset = datasets[lookupTableName(table)];
    return [lookupSourceKey(table), { dataset, frame: await frameOf(context, dataset) }] as const;
  });
  return new Map(await Promise.all(entries));
}
