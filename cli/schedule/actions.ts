import { ScheduleAlreadyRunning, type Client } from '@temporalio/client';
import pMap from 'p-map';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, SetupError } from '../../core/errors.js';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { heartbeatSeconds, storeLocation, taskQueue, temporalAddress } from '../../infra/settings.js';
import { withTemporal } from '../../infra/temporal/client.js';
import { triggerSchedule } from '../../infra/temporal/trigger.js';
import { modelName } from '../../recipe/model-name.js';
import { retryUnderWay } from '../../runtime/model-lock.js';
import { whileUsing } from '../../store/leases.js';
import { readJob, writeJob, type Job } from '../../store/runs/jobs.js';
import { findRun } from '../../store/runs/runs.js';
import { isMarked, markedSchedules, markJob, unmarkJob } from '../../store/runs/schedule-marks.js';
import type { Printout } from '../flags.js';
import { recordWaiting } from '../runs/waiting.js';
import { optionsOf, readSchedule, refusedTiming, type Schedule } from './definition.js';
import { scheduledJob, withLocalTablesCopied, type JobFlags } from './job.js';
import { schedulesText, viewOf } from './report.js';
import { timingFrom, type TimingFlags } from './timing.js';

export interface Flags extends JobFlags, TimingFlags {
  /** Given only if the flag is: an update does not take these two from its environment. */
  readonly taskQueue?: string;
  readonly heartbeatSeconds?: string | false;
  readonly id?: string;
  readonly paused?: boolean;
  readonly json?: boolean;
}

async function connected(work: (client: Client, store: ObjectStore) => Promise<Printout>): Promise<Printout> {
  const address = temporalAddress();
  if (!address) {
    throw new SetupError(
      'schedules need Temporal. Set MILLRACE_TEMPORAL or --temporal to host:port, or start a local one with `millrace stack up`.',
    );
  }
  const store = await openStore(storeLocation());
  return withTemporal(address, (client) => work(client, store));
}

async function shown(client: Client, store: ObjectStore, id: string): Promise<Printout> {
  const schedule = await readSchedule(client, id);
  const view = await viewOf(store, schedule);
  // Temporal gives the next times of a paused schedule too.
  if (schedule.description.info.nextActionTimes.length === 0)
    console.error('Warning: no date matches this schedule, so it will never run.');
  return { json: view, text: schedulesText([view]) };
}

/** Stores a job for `send` to give to Temporal. If no answer comes, the job stays: Temporal may have taken it. */
async function handOver(
  store: ObjectStore,
  id: string,
  content: Job,
  send: (job: string) => Promise<unknown>,
): Promise<void> {
  // Until the job is written, nothing else tells a prune that an upload is needed.
  const job = await whileUsing(store, undefined, async () =>
    writeJob(store, await withLocalTablesCopied(store, content)),
  );
  await markJob(store, job, id);
  await send(job).catch(async (error: unknown) => {
    const refusal =
      error instanceof ScheduleAlreadyRunning
        ? new InputError(
            `there is already a schedule ${quote(id)}. Change it with \`millrace schedule update\`, or give --id.`,
          )
        : refusedTiming(error);
    if (refusal) await unmarkJob(store, job);
    throw refusal ?? error;
  });
}

/** A run that still waits for a worker has no record to keep its job, so the mark stays for it. */
async function release(store: ObjectStore, { definition, description }: Schedule): Promise<void> {
  if (description.info.runningActions.length === 0) await unmarkJob(store, definition.job);
}

export async function create(recipe: string, flags: Flags): Promise<Printout> {
  const timing = timingFrom(flags);
  const content = await scheduledJob({ ...flags, recipe });
  const model = content.recipe.name;
  const { id } = checked(z.object({ id: modelName }), { id: flags.id ?? model }, 'the schedule');
  const definition = {
    model,
    source: content.location,
    timing,
    taskQueue: taskQueue(),
    heartbeatSeconds: heartbeatSeconds(),
  };
  return connected(async (client, store) => {
    await handOver(store, id, content, (job) =>
      client.schedule.create({
        scheduleId: id,
        ...optionsOf(id, { ...definition, job }),
        state: { paused: flags.paused },
      }),
    );
    return shown(client, store, id);
  });
}

export function update(id: string, flags: Flags): Promise<Printout> {
  const { cron, every, timezone, recipe, data, fanOut } = flags;
  if (
    (cron ?? every ?? timezone ?? recipe ?? data ?? fanOut ?? flags.taskQueue ?? flags.heartbeatSeconds) ===
    undefined
  )
    throw new InputError(
      'there is nothing to change. Give --cron, --every, --timezone, --recipe, --data, --fan-out, --task-queue or --heartbeat-seconds.',
    );
  const settings = {
    ...(flags.taskQueue !== undefined && { taskQueue: taskQueue() }),
    ...(flags.heartbeatSeconds !== undefined && {
      heartbeatSeconds: flags.heartbeatSeconds === false ? undefined : heartbeatSeconds(),
    }),
  };
  return connected(async (client, store) => {
    const earlier = await readSchedule(client, id);
    const { definition } = earlier;
    if (!(await isMarked(store, definition.job)))
      throw new SetupError(
        `schedule ${quote(id)} was not made in ${store.locate()}. Set MILLRACE_STORE to its workers' store.`,
      );
    const timing = timingFrom(flags, definition.timing);
    const content = await scheduledJob(flags, await readJob(store, definition.job));
    if (content.recipe.name !== definition.model) {
      throw new InputError(
        `schedule ${quote(id)} trains ${quote(definition.model)}, but this recipe is named ${quote(content.recipe.name)}. Create a schedule for it.`,
      );
    }
    await handOver(store, id, content, (job) =>
      client.schedule.getHandle(id).update(({ state }) => ({
        state,
        ...optionsOf(id, { ...definition, ...settings, source: content.location, timing, job }),
      })),
    );
    await release(store, { ...(await readSchedule(client, id)), definition });
    return shown(client, store, id);
  });
}

export function list(): Promise<Printout> {
  return connected(async (client, store) => {
    // Temporal's own list lags behind a new schedule.
    const ids = new Set(await markedSchedules(store));
    for await (const { scheduleId, action } of client.schedule.list())
      if (action?.workflowType === 'train') ids.add(scheduleId);
    const read = (id: string): Promise<Schedule | undefined> =>
      readSchedule(client, id).catch((error: unknown): undefined => {
        if (!(error instanceof SetupError)) throw error;
      });
    const found = await pMap([...ids].sort(), read, { concurrency: PARALLEL_CALLS });
    const views = await Promise.all(found.flatMap((schedule) => (schedule ? [viewOf(store, schedule)] : [])));
    return { json: views, text: views.length > 0 ? schedulesText(views) : 'There are no schedules.' };
  });
}

function switching(id: string, method: 'pause' | 'unpause', note: string): Promise<Printout> {
  return connected(async (client, store) => {
    await readSchedule(client, id);
    await client.schedule.getHandle(id)[method](note);
    return shown(client, store, id);
  });
}

export const pauseSchedule = (id: string): Promise<Printout> =>
  switching(id, 'pause', 'millrace schedule pause');
export const resumeSchedule = (id: string): Promise<Printout> =>
  switching(id, 'unpause', 'millrace schedule resume');

export function trigger(id: string): Promise<Printout> {
  return connected(async (client, store) => {
    const { definition } = await readSchedule(client, id);
    const { outcome, runId } = await triggerSchedule(client, id, { evenIfPaused: true });
    if (runId && !(await findRun(store, runId))) await recordWaiting(client, store, runId);
    const retry = await retryUnderWay({ store, client }, definition.model);
    const started = retry ? `will begin once the retry of ${retry} has ended` : 'has started';
    const news = outcome === 'running' ? 'is still under way, so no other was started' : started;
    const text = runId
      ? `Run ${runId} ${news}.`
      : 'Temporal has the request. `millrace schedule list` will show the run.';
    return { json: { id, outcome, runId }, text };
  });
}

export function remove(id: string): Promise<Printout> {
  return connected(async (client, store) => {
    const schedule = await readSchedule(client, id);
    await client.schedule.getHandle(id).delete();
    await release(store, schedule);
    return { json: { id, deleted: true }, text: `Schedule ${id} is deleted.` };
  });
}
