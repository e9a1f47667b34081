import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { bindSteps, isFinal, type Activities, type TrainResult } from '../activities/steps.js';
import type { Attendance, Prepared } from '../cli/training/launch.js';
import type { RunProgress } from '../cli/training/run-progress.js';
import { errorText, SetupError } from '../core/errors.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { memoryBudget, threadCount } from '../ml/runner/execution.js';
import { poolThread } from '../ml/runner/thread-pool.js';
import { holdPartitions } from '../store/datasets/partition-cache.js';
import { readJob } from '../store/runs/jobs.js';
import { isCancelRequested } from '../store/runs/runs.js';
import type { Site } from '../workflows/fan-out.js';
import { RETRY } from '../workflows/retry.js';
import { runTraining } from '../workflows/training.js';

const CANCEL_POLL_MS = 500;
/** Of the memory budget, for handing partitions from step to step. A fit has the rest. */
const HELD_SHARE = 0.25;

/** About this much of a file makes a partition or two, which is work for one more thread. */
const BYTES_PER_THREAD = 2 ** 25;

/** Threads are slow to start, and the other cores are idle while a large file is hashed. */
async function startThreads({ store, request }: Prepared): Promise<void> {
  const file = await stat((await readJob(store, request.job)).location);
  const count = Math.min(threadCount(), Math.ceil(file.size / BYTES_PER_THREAD));
  for (let number = 0; count > 1 && number < count; number++) poolThread(number);
}

function delayAfter(attempt: number): number {
  return Math.min(RETRY.maximumInterval, RETRY.initialInterval * RETRY.backoffCoefficient ** (attempt - 1));
}

/** The activities in this process, with the retries that Temporal would give them. */
function localActivities(store: ObjectStore, progress: RunProgress, signal: AbortSignal): Activities {
  return bindSteps(async (name, activity) => {
    // A cancelled run still gets its record.
    if (name !== 'begin' && name !== 'finish') signal.throwIfAborted();
    progress.step(name);
    const report = (text: string): void => progress.detail(name, text);
    for (let attempt = 1; ; attempt++) {
      try {
        return await activity({ store, signal, report, attempt, sparesMainThread: false });
      } catch (error) {
        if (isFinal(error) || attempt === RETRY.maximumAttempts) throw error;
        signal.throwIfAborted();
        progress.retry(name, attempt, errorText(error));
        await setTimeout(delayAfter(attempt), undefined, { signal });
      }
    }
  });
}

export async function runEmbedded(
  prepared: Prepared,
  { progress, signal }: Pick<Attendance, 'progress' | 'signal'>,
): Promise<TrainResult> {
  const { store, request } = prepared;
  const place = { host: hostname(), pid: process.pid };
  await prepared.record(place);
  // The source may be no file, and ingest will tell of whatever is wrong with it.
  await startThreads(prepared).catch(() => undefined);
  holdPartitions(store, HELD_SHARE * memoryBudget());

  const requested = new AbortController();
  const look = async (): Promise<void> => {
    if (await isCancelRequested(store, request.runId).catch(() => false)) requested.abort();
  };
  const looking = setInterval(() => void look(), CANCEL_POLL_MS);
  const site: Site = {
    activities: localActivities(store, progress, AbortSignal.any([signal, requested.signal])),
    // This process is the only worker, and takes all of the work as one range.
    available: () => [{ threads: 1 }],
    tryOn: () => Promise.resolve(undefined),
    betweenRounds: () => Promise.resolve(),
    failure: (message) => new SetupError(message),
  };
  try {
    return await runTraining(site, { ...request, place });
  } finally {
    clearInterval(looking);
  }
}

/** Hands the run to a process that outlives this one. It waits for its request, so the record is written first. */
export async function runDetached(prepared: Prepared): Promise<undefined> {
  const main = createRequire(import.meta.url).resolve('#detached-main');
  const child = spawn(process.execPath, [main], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  await once(child, 'spawn');
  child.unref();
  try {
    await prepared.record({ host: hostname(), pid: child.pid ?? 0 });
    child.stdin.write(prepared.request.runId);
  } finally {
    child.stdin.end();
  }
}
