import { setTimeout } from 'node:timers/promises';
import { ScheduleNotFoundError, type Client, type ScheduleDescription } from '@temporalio/client';
import { SetupError } from '../../core/errors.js';

const PATIENCE_MS = 10_000;
const POLL_MS = 100;
const SECOND_MS = 1000;

export interface Triggered {
  /** `running`: a run was under way, so no other began. `requested`: Temporal has yet to act. */
  readonly outcome: 'started' | 'running' | 'paused' | 'requested';
  readonly runId?: string;
}

export async function describeSchedule(client: Client, id: string): Promise<ScheduleDescription> {
  try {
    return await client.schedule.getHandle(id).describe();
  } catch (error) {
    if (!(error instanceof ScheduleNotFoundError)) throw error;
    throw new SetupError(
      `there is no schedule ${JSON.stringify(id)} in namespace "${client.options.namespace}". ` +
        '`millrace schedule list` shows those there are, and `millrace schedule create` makes one.',
    );
  }
}

/** Starts a schedule's run now, unless one is under way. A schedule's id is its model's name by default. */
export async function triggerSchedule(
  client: Client,
  id: string,
  { evenIfPaused = false } = {},
): Promise<Triggered> {
  const { state, info: before } = await describeSchedule(client, id);
  if (state.paused && !evenIfPaused) return { outcome: 'paused' };
  // A run's id tells the second, so two runs that began in the same one would be taken for one.
  const sinceLast = Date.now() - Number(before.recentActions.at(-1)?.takenAt ?? 0);
  if (sinceLast < SECOND_MS) await setTimeout(SECOND_MS);
  await client.schedule.getHandle(id).trigger('SKIP');

  for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline;) {
    const { info } = await describeSchedule(client, id);
    const runId = info.recentActions.at(-1)?.action.workflow.workflowId;
    if (info.numActionsTaken > before.numActionsTaken) return { outcome: 'started', runId };
    if (info.numActionsSkippedOverlap > before.numActionsSkippedOverlap) return { outcome: 'running', runId };
    await setTimeout(POLL_MS);
  }
  return { outcome: 'requested' };
}
