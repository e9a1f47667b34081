/* A record says "running" until its run ends it. Whether anything still runs it has to be found out. */
import { hostname } from 'node:os';
import type { Client } from '@temporalio/client';
import { errorCode } from '../core/errors.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import type { RunRecord } from '../store/runs/record.js';
import { readSteps } from '../store/runs/steps.js';

/** A local step updates its record every second. After this long without that, its run counts as dead. */
const SILENCE_MS = 60_000;

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** Without a client, a run on Temporal is taken at its word. */
export async function isAlive(store: ObjectStore, record: RunRecord, client?: Client): Promise<boolean> {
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
