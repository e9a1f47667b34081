import { createRequire } from 'node:module';
import {
  DefaultLogger,
  makeTelemetryFilterString,
  NativeConnection,
  Runtime,
  Worker,
  type LogEntry,
  type WorkerOptions,
} from '@temporalio/worker';
import { errorText } from '../../core/errors.js';
import type { Logger } from '../log.js';
import { withTemporal } from './client.js';
import { temporalAccess } from './connection.js';
import { LEAST_PAUSE_MS } from './heartbeats.js';
import { Idleness } from './idleness.js';
import { unreachableError } from './unreachable.js';
import { newIdentity } from './worker-queues.js';

/** Each activity may use every core and hold partitions in memory, so Temporal's default of 100 is far too many. */
const MOST_ACTIVITIES = 4;

/** Temporal warns of this at every start, though a worker's own queue is meant for activities alone. */
const NO_WORKFLOWS = 'No workflows registered';

function forwardTo(log: Logger): (entry: LogEntry) => void {
  return ({ level, message, meta = {} }) => {
    if (message.startsWith(NO_WORKFLOWS)) return;
    const { activityType, attempt, workflowId, error } = meta as Record<string, unknown>;
    const fields = {
      runId: workflowId,
      step: activityType,
      attempt,
      error: error ? errorText(error) : undefined,
    };
    log[level === 'ERROR' ? 'error' : 'warn'](fields, message);
  };
}

function stopAll(workers: readonly Worker[]): void {
  for (const worker of workers) if (worker.getState() === 'RUNNING') worker.shutdown();
}

/** When one stops, for whatever reason, so do the others. */
async function runTogether(workers: readonly Worker[]): Promise<void> {
  const outcomes = await Promise.allSettled(
    workers.map((worker) => worker.run().finally(() => stopAll(workers))),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

/** Works until SIGTERM or SIGINT, and then gives the activities under way some time to finish. */
export async function runWorker(options: {
  address: string;
  taskQueue: string;
  activities: object;
  threads: number;
  /** Stops by itself after this long with no activity. */
  idleSeconds?: number;
  log: Logger;
}): Promise<void> {
  const { address, taskQueue, activities, threads, idleSeconds, log } = options;
  // The client tells a wrong key or namespace from a server that is down. It goes first, since a runtime that is
  // installed and never used keeps the process alive.
  await withTemporal(address, () => Promise.resolve());
  Runtime.install({
    logger: new DefaultLogger('WARN', forwardTo(log)),
    telemetryOptions: {
      logging: { filter: makeTelemetryFilterString({ core: 'WARN', other: 'ERROR' }), forward: {} },
    },
  });
  const access = temporalAccess();
  const { namespace, tls, apiKey } = access;
  const connection = await NativeConnection.connect({ address, tls, apiKey }).catch((error: unknown) => {
    throw unreachableError(address, access, error);
  });
  try {
    const { identity, queue } = newIdentity(taskQueue, threads);
    const idleness = idleSeconds === undefined ? undefined : new Idleness(idleSeconds);
    const common: Omit<WorkerOptions, 'taskQueue'> = {
      connection,
      namespace,
      identity,
      activities,
      interceptors: { activity: idleness ? [idleness.interceptor] : [] },
      maxConcurrentActivityTaskExecutions: MOST_ACTIVITIES,
      // The activities pace their own heartbeats.
      maxHeartbeatThrottleInterval: LEAST_PAUSE_MS,
      shutdownGraceTime: '20s',
    };
    const workers = await Promise.all([
      Worker.create({
        ...common,
        taskQueue,
        workflowBundle: { codePath: createRequire(import.meta.url).resolve('#workflow-bundle') },
        // A dead worker holds up its workflows for this long.
        stickyQueueScheduleToStartTimeout: '2s',
      }),
      Worker.create({ ...common, taskQueue: queue }),
    ]);
    log.info({ address, namespace, taskQueue }, 'the worker is ready');
    idleness?.watch(() => stopAll(workers));
    await runTogether(workers);
    log.info('the worker has stopped');
  } finally {
    await connection.close();
  }
}
