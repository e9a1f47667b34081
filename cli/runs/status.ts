/* A record says "running" until its run ends it. Whether anything still runs it has to be found out. */
import { hostname } from 'node:os';
import type { Client } from '@temporalio/client';
import { errorCode } from '../../infra/errors.js';
import { temporalAddress } from '../../infra/settings.js';
import type { ObjectStore } from '../../infra/store/object-store.js';
import { readSteps } from '../../registry/run-steps.js';
import { readRun, settled, type RunRecord } from '../../registry/runs.js';

export interface RunView extends Omit<RunRecord, 'status'> {
  readonly status: RunRecord['status'] | 'interrupted';
}

/** A step in a process of its own shows life every second. */
const SILENCE_MS = 60_000;

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

async function isAlive(store: ObjectStore, record: RunRecord, client?: Client): Promise<boolean> {
  const { place, runId, startedAt, retriedAt = startedAt } = record;
  if ('pid' in place) {
    if (place.host === hostname() && !exists(place.pid)) return false;
    const signs = [retriedAt, ...(await readSteps(store, runId)).map(({ updatedAt }) => updatedAt)];
    return signs.some((at) => Date.now() - Date.parse(at) < SILENCE_MS);
  }
  if (!client) return true;
  const { WorkflowNotFoundError } = await import('@temporalio/client');
  try {
    const { status } = await client.workflow.getHandle(runId).describe();
    return status.name === 'RUNNING' || status.name === 'CONTINUED_AS_NEW';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return false;
    throw error;
  }
}

async function view(store: ObjectStore, record: RunRecord, client?: Client): Promise<RunView> {
  if (record.status !== 'running' || (await isAlive(store, record, client))) return record;
  // It may have ended properly since the record was read, or have stopped only after it was decided.
  const latest = await settled(store, await readRun(store, record.runId), { hasStopped: true });
  return latest.status === 'running' ? { ...latest, status: 'interrupted' } : latest;
}

/** Asks Temporal about its runs, if MILLRACE_TEMPORAL is set. */
export async function withStatus(store: ObjectStore, records: readonly RunRecord[]): Promise<RunView[]> {
  const viewAll = (client?: Client): Promise<RunView[]> =>
    Promise.all(records.map((record) => view(store, record, client)));
  const address = temporalAddress();
  if (!address || !records.some(({ status, place }) => status === 'running' && 'taskQueue' in place))
    return viewAll();
  const { withTemporal } = await import('../../infra/temporal/client.js');
  return withTemporal(address, viewAll);
}
