/*
 * Progress goes out, and a cancellation comes back, only with a heartbeat, but Temporal Cloud bills each as an Action.
 * So they start quick and slow down as a step ages. A step that fans out is many activities, one after another, and
 * each takes up the pace where the last one on this worker left it.
 */
import type { Context } from '@temporalio/activity';

export const LEAST_PAUSE_MS = 500;
const MOST_PAUSE_MS = 60_000;
const SHARE_OF_AGE = 0.2;
/** One heartbeat may be lost, and the next be late, before a living worker is taken for dead. */
const BEATS_PER_TIMEOUT = 3;
const FORGET_MS = 60_000;

interface Pace {
  readonly since: number;
  dueAt: number;
  progress: string;
  forgetting?: NodeJS.Timeout;
}

const paces = new Map<string, Pace>();

/** Runs an activity's work, which may `report` how far it is as often as it likes. */
export async function withHeartbeats<T>(
  context: Pick<Context, 'info' | 'heartbeat'>,
  work: (report: (progress: string) => void) => Promise<T>,
): Promise<T> {
  const { workflowExecution, activityType, heartbeatTimeoutMs } = context.info;
  const step = `${activityType} ${workflowExecution?.workflowId ?? ''}`;
  const pace = paces.get(step) ?? { since: performance.now(), dueAt: 0, progress: '' };
  paces.set(step, pace);
  clearTimeout(pace.forgetting);

  const most = heartbeatTimeoutMs ? heartbeatTimeoutMs / BEATS_PER_TIMEOUT : MOST_PAUSE_MS;
  const bounded = (pause: number): number => Math.min(Math.max(pause, LEAST_PAUSE_MS), most, MOST_PAUSE_MS);
  const beat = (): void => {
    context.heartbeat(pace.progress);
    const pause = bounded((performance.now() - pace.since) * SHARE_OF_AGE);
    pace.dueAt = performance.now() + pause;
    timer = setTimeout(beat, pause);
  };
  // On a timer, so that a slow download counts as alive.
  let timer = setTimeout(beat, bounded(pace.dueAt - performance.now()));
  try {
    return await work((progress) => void (pace.progress = progress));
  } catch (error) {
    // The next attempt is told how far this one came, and starts at a quick pace.
    if (pace.progress) context.heartbeat(pace.progress);
    paces.delete(step);
    throw error;
  } finally {
    clearTimeout(timer);
    clearTimeout(pace.forgetting);
    pace.forgetting = setTimeout(() => paces.get(step) === pace && paces.delete(step), FORGET_MS).unref();
  }
}
