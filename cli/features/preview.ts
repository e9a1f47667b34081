/* A run's first steps, as far as the features, on a store that nobody else sees. */
import { warnOfCasts } from '../../activities/clean.js';
import { featureWarnings } from '../../activities/cleaning/feature-warnings.js';
import { PartitionGroups } from '../../activities/cleaning/partition-groups.js';
import { countRemovals, setsRowsAside } from '../../activities/cleaning/removals.js';
import { cleaningOf } from '../../activities/cleaning/rules.js';
import { ingest } from '../../activities/ingest.js';
import type { Frame } from '../../ml/frame/frame.js';
import { SINCE_START } from '../../ml/windows/batch/columns.js';
import type { StepContext } from '../../runtime/context.js';
import { datasetId } from '../../store/datasets/datasets.js';
import { readAccountPart } from '../../store/runs/accounts.js';
import { writeJob, type Job } from '../../store/runs/jobs.js';
import { rejectedRows, rejectsWarning } from '../../store/runs/rejects.js';

export interface Preview {
  readonly frame: Frame;
  readonly rows: number;
}

export async function preview(context: StepContext, job: Job): Promise<Preview> {
  const { store, runId, warn } = context;
  const { recipe } = job;
  const startedAt = new Date().toISOString();
  const run = { runId, name: recipe.name, job: await writeJob(store, job), startedAt, afterVersion: 0 };
  const data = await ingest(context, { run });
  const ingested = await readAccountPart(store, runId, 'ingest');
  const { featured } = await cleaningOf(context, run, data);
  const { frame, features } = featured;
  if ((recipe.source?.decimal ?? ingested?.source?.guesses.decimal) === ',')
    warnOfCasts(context, featured.source, featured.clean);

  const rules = { featured, filtered: featured };
  const groups = new PartitionGroups(datasetId({ from: data.id }), data, frame.source.partitionCount);
  const counts = features || setsRowsAside(rules) ? await countRemovals(context, rules, groups) : undefined;
  featureWarnings(featured, recipe, counts?.features).forEach(warn);

  const malformed = ingested?.rejected ?? [];
  const rejected = counts ? [...malformed, counts.rejected] : malformed;
  const read = data.rows + rejectedRows(malformed);
  const warning = rejectsWarning(rejected, { read, maxMalformed: recipe.clean.maxMalformed });
  if (warning) warn(warning);
  // A stored job has lost the order in which the features are written.
  const names = new Set(Object.keys(recipe.features ?? {}));
  const ordered = frame.select([
    ...frame.columns.filter((name) => !names.has(name) && name !== SINCE_START.name),
    ...names,
  ]);
  return { frame: ordered, rows: read - rejectedRows(rejected) };
}
