/* The recipe's other tables as datasets. Ingest reads them, and later steps find them in the run's results. */
import { InputError } from '../../core/errors.js';
import { tablesOf } from '../../recipe/source-tables.js';
import type { StepContext } from '../../runtime/context.js';
import type { Dataset } from '../../store/datasets/datasets.js';
import { readJob, type Job } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/record.js';
import { rejectedRows, settleTableRejects } from '../../store/runs/rejects.js';
import { memoize, tableSourceKey } from '../../store/runs/results.js';
import { fixedInputs } from './inputs.js';
import { readTable, type TableToRead } from './read-table.js';

/** It starts with the step's name, so that a retry forgets it together with the step's result. */
const RESULT = 'ingest-tables';

async function inTable<T>(name: string, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    if (error instanceof InputError) error.message = `${name}: ${error.message}`;
    throw error;
  });
}

async function readTables(context: StepContext, run: Run, job: Job): Promise<Record<string, Dataset>> {
  const { maxMalformed } = job.recipe.clean;
  // All are fixed before any is read, which may take long.
  const tables: [string, TableToRead][] = [];
  for (const [name, source] of tablesOf(job.recipe)) {
    const place = job.tables?.[name];
    if (!place) throw new TypeError(`the job does not say where ${name} is`);
    const inputs = await inTable(name, fixedInputs(context, run, tableSourceKey(name), place, source.since));
    tables.push([name, { location: place.location, source, inputs }]);
  }

  const datasets: [string, Dataset][] = [];
  for (const [name, table] of tables) {
    const warn = (message: string): void => context.warn(`${name}: ${message}`);
    const { dataset, rejected } = await inTable(name, readTable({ ...context, warn }, table, maxMalformed));
    const allowance = { read: dataset.rows + rejectedRows(rejected), maxMalformed };
    const number = datasets.push([name, dataset]);
    const warning = await inTable(
      name,
      settleTableRejects(context.store, run.runId, number, rejected, allowance),
    );
    if (warning) warn(warning);
  }
  await context.keepWarnings();
  return Object.fromEntries(datasets);
}

/** By the names that `tablesOf` gives. Once ingest has ended, this reads one small document. */
export async function tableDatasets(
  context: StepContext,
  run: Run,
  job: Job,
): Promise<Record<string, Dataset>> {
  if (!job.tables) return {};
  return memoize(context.store, run.runId, RESULT, () => readTables(context, run, job));
}

/** As a version records them. Undefined where the recipe has none. */
export async function tableIds(context: StepContext, run: Run): Promise<Record<string, string> | undefined> {
  const datasets = Object.entries(await tableDatasets(context, run, await readJob(context.store, run.job)));
  return datasets.length > 0 ? Object.fromEntries(datasets.map(([name, { id }]) => [name, id])) : undefined;
}
