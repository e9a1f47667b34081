/* A run on Temporal: the command starts its workflow, shows its progress, and waits for its result. */
import { setTimeout } from 'node:timers/promises';
import {
  ApplicationFailure,
  CancelledFailure,
  WorkflowNotFoundError,
  defaultPayloadConverter,
  TimeoutFailure,
  WorkflowFailedError,
  type Client,
  type WorkflowExecutionDescription,
  type WorkflowHandle,
} from '@temporalio/client';
import { errorText, ServiceError } from '../../core/errors.js';
import { heartbeatSeconds, taskQueue } from '../../infra/settings.js';
import { writeReport } from '../../report/write.js';
import { readRun, recordEnd, settled } from '../../store/runs/runs.js';
import type { TrainResult } from '../../store/train-result.js';
import type { train } from '../../workflows/index.js';
import { stepFailure } from '../../workflows/training.js';
import type { LaunchOptions, PreparedRun } from './prepared-run.js';
import type { RunProgress } from './run-progress.js';

/** Temporal Cloud does not bill a poll, but it is work for the server, so a step that has lasted long is polled less often. */
const POLL_MS = { least: 200, most: 2000, shareOfStep: 0.2 };
/** Every activity waits for a moment, which is no news. */
const PICKUP_SECONDS = 3;
/** A restart of Temporal is waited out for this long. */
const OUTAGE_MS = 300_000;
const RECONNECT_MS = 1000;

/** Shows the activity under way, if there is one, and gives its name. */
function showActivity({ raw }: WorkflowExecutionDescription, progress: RunProgress): string | undefined {
  const activity = raw.pendingActivities?.at(0);
  const name = activity?.activityType?.name;
  if (!name) return undefined;
  const { lastFailure, attempt, heartbeatDetails, lastStartedTime, scheduledTime } = activity;
  if (lastFailure) progress.retry(name, (attempt ?? 2) - 1, lastFailure.message ?? 'unknown');
  else progress.step(name);
  const beat = heartbeatDetails?.payloads?.at(0);
  const detail = beat && defaultPayloadConverter.fromPayload<string>(beat);
  if (detail) progress.detail(name, detail);
  else if (!lastStartedTime && Date.now() / 1000 - Number(scheduledTime?.seconds) > PICKUP_SECONDS)
    progress.detail(name, 'waiting for a worker');
  return name;
}

/** Shows progress until `until`, and withdraws the run if no worker takes it in time. */
async function watch(
  handle: WorkflowHandle,
  progress: RunProgress,
  waitSeconds: number,
  until: AbortSignal,
): Promise<void> {
  const deadline = performance.now() + waitSeconds * 1000;
  let wasTaken = false;
  let step = { name: '', since: performance.now() };
  while (!until.aborted) {
    const pause = wasTaken ? (performance.now() - step.since) * POLL_MS.shareOfStep : 0;
    await setTimeout(Math.min(POLL_MS.most, Math.max(POLL_MS.least, pause)), undefined, { signal: until });
    const description = await handle.describe().catch(() => undefined);
    if (description?.status.name !== 'RUNNING') continue;
    // Only a worker can have scheduled an activity. Before one comes, the history holds the start and one task.
    const name = showActivity(description, progress);
    if (name && name !== step.name) step = { name, since: performance.now() };
    wasTaken ||= name !== undefined || description.historyLength > 10;
    if (!wasTaken && performance.now() > deadline) {
      await handle.terminate(
        `no worker took the run within ${waitSeconds} s, so it was withdrawn. Start \`millrace worker\` with the same ` +
          `MILLRACE_TEMPORAL and MILLRACE_STORE, on task queue "${description.taskQueue}", or raise --wait-for-worker.`,
      );
    }
    if (!wasTaken) progress.detail('Temporal', 'waiting for a worker');
  }
}

/** The error that the step threw on the worker, as if it had been thrown here. */
function localError(error: unknown, runId: string): Error {
  if (!(error instanceof WorkflowFailedError)) {
    return new ServiceError(
      `lost contact with Temporal (${errorText(error)}). Run ${runId} goes on when Temporal is back.`,
      { cause: error },
    );
  }
  const failure = stepFailure(error);
  if (failure instanceof TimeoutFailure) {
    return new ServiceError(
      `run ${runId} failed: its workers kept falling silent. Check their logs and their memory.`,
    );
  }
  if (failure instanceof CancelledFailure) return new DOMException('cancelled', 'AbortError');
  const local = new Error(errorText(failure), { cause: error });
  if (failure instanceof ApplicationFailure && failure.type) local.name = failure.type;
  return local;
}

type Handle = WorkflowHandle<typeof train>;

async function resultOf(handle: Handle, { progress, signal }: LaunchOptions): Promise<TrainResult> {
  let lostAt = 0;
  while (true) {
    const askedAt = performance.now();
    try {
      return await handle.result();
    } catch (error) {
      if (error instanceof WorkflowFailedError || error instanceof WorkflowNotFoundError || signal.aborted)
        throw error;
      const failedAt = performance.now();
      // A call that lasted that long was answered at first, so this is a new outage.
      if (lostAt === 0 || failedAt - askedAt > OUTAGE_MS) lostAt = failedAt;
      if (failedAt - lostAt > OUTAGE_MS) throw error;
      progress.notice('Temporal does not answer; waiting for it…');
      await setTimeout(RECONNECT_MS);
    }
  }
}

async function follow(handle: Handle, launch: LaunchOptions): Promise<TrainResult> {
  const { progress, signal, waitForWorker } = launch;
  const ended = new AbortController();
  // Whatever keeps these two from reaching Temporal fails the wait for the result as well.
  const cancel = (): void => void handle.cancel().catch(() => undefined);
  const watching = watch(handle, progress, waitForWorker, ended.signal).catch(() => undefined);
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel);
  try {
    return await resultOf(handle, launch);
  } finally {
    signal.removeEventListener('abort', cancel);
    ended.abort();
    await watching;
  }
}

/**
 * A workflow that was withdrawn or terminated, or whose workers have another store, cannot write its own end or report.
 * Gives the run's result, if it was decided before that.
 */
async function recordFailure(
  { store, request: { runId } }: PreparedRun,
  error: Error,
): Promise<TrainResult | undefined> {
  const record = await readRun(store, runId);
  if (record.status === 'running') {
    await recordEnd(store, runId, { status: 'failed', error: error.message, errorType: error.name })
      .then(() => writeReport(store, runId))
      .catch(() => undefined);
  }
  return (await settled(store, record, { hasStopped: true })).result;
}

export async function runOnTemporal(
  client: Client,
  prepared: PreparedRun,
  launch: LaunchOptions,
): Promise<TrainResult | undefined> {
  const { runId, job } = prepared.request;
  const options = { workflowId: runId, taskQueue: taskQueue() };
  const input = { job, heartbeatSeconds: heartbeatSeconds() };
  await prepared.record({ taskQueue: options.taskQueue });
  const handle = await client.workflow.start<typeof train>('train', { ...options, args: [input] });
  if (launch.detach) return undefined;
  try {
    return await follow(handle, launch);
  } catch (error) {
    const local = localError(error, runId);
    const decided =
      error instanceof WorkflowFailedError && (await recordFailure(prepared, local).catch(() => undefined));
    if (decided) return decided;
    throw local;
  }
}
