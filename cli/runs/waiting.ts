/* Scheduled runs that wait for a worker. Temporal started them, so they have no record until one is made here. */
import type { Client } from '@temporalio/client';
import pMap from 'p-map';
import { z } from 'zod';
import type { RunRequest } from '../../activities/begin.js';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { temporalAddress } from '../../infra/settings.js';
import { isAlive } from '../../runtime/liveness.js';
import { retryUnderWay } from '../../runtime/model-lock.js';
import { isUnreadable } from '../../store/documents.js';
import type { RunRecord } from '../../store/runs/record.js';
import { findRun, readRun } from '../../store/runs/runs.js';
import { isMarked, markedSchedules } from '../../store/runs/schedule-marks.js';
import { readSteps } from '../../store/runs/steps.js';
import { goesOnTemporal, type RunView } from './status.js';

const workflowInput = z.object({ job: z.string() });

/** Undefined for a workflow that has ended, or that is not of one of this store's schedules. */
async function requestOf(client: Client, store: ObjectStore, runId: string): Promise<RunRequest | undefined> {
  const { defaultPayloadConverter, WorkflowNotFoundError } = await import('@temporalio/client');
  const handle = client.workflow.getHandle(runId);
  const description = await handle.describe().catch((error: unknown): undefined => {
    if (!(error instanceof WorkflowNotFoundError)) throw error;
  });
  if (description?.status.name !== 'RUNNING') return undefined;
  const started = (await handle.fetchHistory()).events?.at(0)?.workflowExecutionStartedEventAttributes;
  const payload = started?.input?.payloads?.at(0);
  const job = workflowInput.safeParse(payload && defaultPayloadConverter.fromPayload(payload)).data?.job;
  if (job === undefined || !(await isMarked(store, job))) return undefined;
  const { startTime, taskQueue } = description;
  return { runId, job, startedAt: startTime.toISOString(), place: { taskQueue } };
}

export async function recordWaiting(client: Client, store: ObjectStore, runId: string): Promise<void> {
  const request = await requestOf(client, store, runId);
  if (request) await (await import('../../activities/begin.js')).begin({ store }, request);
}

/** The runs that this store's schedules have under way, with or without a record. It writes nothing. */
export async function scheduledRuns(client: Client, store: ObjectStore): Promise<RunRecord[]> {
  const { startedBy } = await import('../../infra/temporal/scheduled.js');
  const read = async (runId: string): Promise<RunRecord | undefined> => {
    const record = await findRun(store, runId);
    if (record) return goesOnTemporal(record) && (await isAlive(store, record, client)) ? record : undefined;
    const request = await requestOf(client, store, runId);
    if (!request) return undefined;
    const { place, ...run } = request;
    const { proposedRun } = await import('../../activities/begin.js');
    return { ...(await proposedRun(store, run)), status: 'running', place };
  };
  const leaveOut = (error: unknown): undefined => {
    if (!isUnreadable(error)) throw error;
  };
  const ids = await startedBy(client, await markedSchedules(store));
  const runs = await pMap(ids, (id) => read(id).catch(leaveOut), { concurrency: PARALLEL_CALLS });
  return runs.filter((run) => run !== undefined);
}

/** What keeps a run on Temporal from its first step, in words. */
export async function waitOf(store: ObjectStore, run: RunView, client?: Client): Promise<string | undefined> {
  if (!goesOnTemporal(run) || (await readSteps(store, run.runId)).length > 0) return undefined;
  const needsLock = !run.retriedAt && (await isMarked(store, run.job));
  const retry = needsLock && (await retryUnderWay({ store, client }, run.name));
  return retry ? `the retry of ${retry}` : 'a worker';
}

/** As `readRun`, but it asks Temporal about a run that the store does not know. */
export async function readAnyRun(store: ObjectStore, runId: string): Promise<RunRecord> {
  const [record, address] = [await findRun(store, runId), temporalAddress()];
  if (record) return record;
  if (address) {
    const { withTemporal } = await import('../../infra/temporal/client.js');
    await withTemporal(address, (client) => recordWaiting(client, store, runId));
  }
  return readRun(store, runId);
}
