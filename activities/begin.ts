import type { ObjectStore } from '../infra/object-store/object-store.js';
import type { Host } from '../runtime/context.js';
import { acquireLock } from '../runtime/model-lock.js';
import { untilPruned } from '../store/leases.js';
import { highestVersion } from '../store/models/versions.js';
import { readJob } from '../store/runs/jobs.js';
import type { Place, Run } from '../store/runs/record.js';
import { readRun, recordStart } from '../store/runs/runs.js';
import { isMarked } from '../store/runs/schedule-marks.js';

export interface RunRequest extends Pick<Run, 'runId' | 'job' | 'startedAt'> {
  readonly place: Place;
}

/** The run as it would be recorded now. */
export async function proposedRun(store: ObjectStore, request: Omit<RunRequest, 'place'>): Promise<Run> {
  const { recipe, fanOutBytes, ifChanged } = await readJob(store, request.job);
  const { name } = recipe;
  const afterVersion = await highestVersion(store, name);
  return { ...request, name, afterVersion, fanOutBytes, ifChanged, tunes: recipe.tune && true };
}

export async function begin({ store }: Pick<Host, 'store'>, { place, ...request }: RunRequest): Promise<Run> {
  const run = await recordStart(store, await proposedRun(store, request), place);
  // A prune that began before this record was written does not know of the run.
  await untilPruned(store);
  return run;
}

/**
 * The `begin` activity. A scheduled run also needs its model's lock. While a retried run holds that, `waitsFor` gives
 * that run's id, and the workflow must call this again later. A retried run got the lock before it was reopened.
 */
export async function beginWithLock(host: Host, request: RunRequest): Promise<Run & { waitsFor?: string }> {
  const run = await begin(host, request);
  if (!(await isMarked(host.store, run.job))) return run;
  const record = await readRun(host.store, run.runId);
  const waitsFor = record.retriedAt
    ? undefined
    : await acquireLock({ store: host.store, client: host.temporal?.() }, 'scheduled', record);
  return waitsFor ? { ...run, waitsFor } : run;
}
