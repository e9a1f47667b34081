/* Millrace's schedules as Temporal holds them. */
import type { Client, ScheduleDescription, ScheduleOptions } from '@temporalio/client';
import { z } from 'zod';
import { errorText, InputError, quote, SetupError } from '../../core/errors.js';
import { hasStatus, STATUS } from '../../infra/temporal/client.js';
import { describeSchedule } from '../../infra/temporal/trigger.js';
import { specOf, timing } from './timing.js';

const memo = z.object({ model: z.string(), source: z.string(), timing });
const storedAction = z.object({
  taskQueue: z.string(),
  args: z.tuple([z.object({ job: z.string(), heartbeatSeconds: z.number().optional() })]),
  memo: z.object({ millrace: memo }),
});

export interface Definition extends z.infer<typeof memo> {
  readonly taskQueue: string;
  readonly job: string;
  readonly heartbeatSeconds?: number;
}

export interface Schedule {
  readonly definition: Definition;
  readonly description: ScheduleDescription;
}

export function optionsOf(
  id: string,
  definition: Definition,
): Pick<ScheduleOptions, 'spec' | 'action' | 'policies'> {
  const { taskQueue, job, heartbeatSeconds, ...millrace } = definition;
  return {
    spec: specOf(definition.timing),
    // Temporal adds the time to the workflow's id, which is the run's.
    action: {
      type: 'startWorkflow',
      workflowType: 'train',
      workflowId: id,
      taskQueue,
      args: [{ job, heartbeatSeconds }],
      memo: { millrace },
    },
    // Of the times that an outage made it miss, the first starts a run and the rest are skipped as overlaps.
    policies: { overlap: 'SKIP', catchupWindow: '1 day', pauseOnFailure: false },
  };
}

/** A namespace may hold other programs' schedules, and those are left alone. */
export async function readSchedule(client: Client, id: string): Promise<Schedule> {
  const description = await describeSchedule(client, id);
  const action = storedAction.safeParse(description.action).data;
  if (!action)
    throw new SetupError(`schedule ${quote(id)} is not Millrace's. Manage it with Temporal's own tools.`);
  return {
    description,
    definition: { ...action.memo.millrace, ...action.args[0], taskQueue: action.taskQueue },
  };
}

/** Temporal is the judge of a cron expression. */
export function refusedTiming(error: unknown): InputError | undefined {
  // The client turns some of these refusals into a TypeError.
  if (!(error instanceof Error)) return undefined;
  if (error.name !== 'TypeError' && !hasStatus(error, STATUS.invalidArgument)) return undefined;
  const cause = errorText(error.cause ?? error).replace(/^\d+ INVALID_ARGUMENT: /, '');
  return new InputError(
    `Temporal refused the schedule (${cause}). --cron takes minute, hour, day of month, month and day of week, as in "0 3 * * *".`,
  );
}
