import { ScheduleNotFoundError, type Client } from '@temporalio/client';
import pMap from 'p-map';
import { PARALLEL_CALLS } from '../object-store/object-store.js';

/** A schedule knows of its run at once, but not of one that was allowed to overlap. */
async function runningActions(client: Client, scheduleId: string): Promise<string[]> {
  try {
    const { info } = await client.schedule.getHandle(scheduleId).describe();
    return info.runningActions.map(({ workflow }) => workflow.workflowId);
  } catch (error) {
    if (error instanceof ScheduleNotFoundError) return [];
    throw error;
  }
}

/** The ids of the workflows that these schedules have started, and that were running a moment ago. */
export async function startedBy(client: Client, scheduleIds: readonly string[]): Promise<string[]> {
  const schedules = [...new Set(scheduleIds)];
  if (schedules.length === 0) return [];
  const known = await pMap(schedules, (id) => runningActions(client, id), { concurrency: PARALLEL_CALLS });
  const ids = new Set(known.flat());
  // The search lags, but also finds those of a backfill, and of a schedule that has been deleted.
  const query = `ExecutionStatus = "Running" AND TemporalScheduledById IN (${schedules.map((id) => JSON.stringify(id)).join(', ')})`;
  for await (const { workflowId } of client.workflow.list({ query })) ids.add(workflowId);
  return [...ids];
}
