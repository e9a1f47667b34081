/* Runs as `runs list` and `runs show` give them: the store's records, and what Temporal adds if it answers. */
import type { Client } from '@temporalio/client';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import type { RunRecord } from '../../store/runs/record.js';
import { listRuns } from '../../store/runs/runs.js';
import { markedJobs } from '../../store/runs/schedule-marks.js';
import { withClientIfUp, goesOnTemporal, view, type RunView } from './status.js';
import { readAnyRun, scheduledRuns, waitOf } from './waiting.js';

async function withWait(store: ObjectStore, record: RunRecord, client?: Client): Promise<RunView> {
  const run = await view(store, record, client);
  return { ...run, waitingFor: await waitOf(store, run, client) };
}

export async function listedRuns(
  store: ObjectStore,
  query: Parameters<typeof listRuns>[1],
): Promise<RunView[]> {
  const [recorded, scheduledJobs] = await Promise.all([listRuns(store, query), markedJobs(store)]);
  return withClientIfUp(scheduledJobs.length > 0 || recorded.some(goesOnTemporal), async (client) => {
    const scheduled = (client ? await scheduledRuns(client, store) : []).filter(
      ({ name, runId }) => name === (query.name ?? name) && !recorded.some((run) => run.runId === runId),
    );
    const newest = [...recorded, ...scheduled].sort((a, b) => b.startedAt.localeCompare(a.startedAt));
    return Promise.all(newest.slice(0, query.limit).map((record) => withWait(store, record, client)));
  });
}

export async function shownRun(store: ObjectStore, runId: string): Promise<RunView> {
  const record = await readAnyRun(store, runId);
  return withClientIfUp(goesOnTemporal(record), (client) => withWait(store, record, client));
}
