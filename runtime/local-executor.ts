/*
 * The local counterpart of a Temporal worker. It runs the activities that it is handed in this process, retries them
 * as Temporal would, cancels them on request, and takes all of a step's spread work as one range.
 */
import { stat } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { errorText, SetupError } from '../core/errors.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { memoryBudget, threadCount } from '../ml/runner/execution.js';
import { poolThread } from '../ml/runner/thread-pool.js';
import { cachePartitions } from '../store/datasets/partition-cache.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/record.js';
import { isCancelRequested } from '../store/runs/runs.js';
import type { ActivityRunner, Executor } from './executor.js';
import { delayAfter, isFinal, type RetryPolicy } from './retries.js';

const CANCEL_POLL_MS = 500;
/** Of the memory budget, for handing partitions from step to step. A fit has the rest. */
const CACHE_SHARE = 0.25;

/** About this much of a file makes a partition or two, which is work for one more thread. */
const BYTES_PER_THREAD = 2 ** 25;

/** Hears how the activities are going. */
export interface ActivityListener {
  step(name: string): void;
  detail(name: string, text: string): void;
  retry(name: string, failedAttempt: number, cause: string): void;
}

export interface LocalWorker<Activities> {
  readonly store: ObjectStore;
  readonly run: Pick<Run, 'runId' | 'job'>;
  readonly bindActivities: (runner: ActivityRunner) => Activities;
  /** The activities that still start once the run is cancelled. */
  readonly nonCancellable: readonly string[];
  readonly retry: RetryPolicy;
  readonly listener: ActivityListener;
  /** Cancels the run, as a request in the store does too. */
  readonly signal: AbortSignal;
}

/** Threads are slow to start, and the other cores are idle while a large file is hashed. */
async function startThreads(store: ObjectStore, job: string): Promise<void> {
  const file = await stat((await readJob(store, job)).location);
  const count = Math.min(threadCount(), Math.ceil(file.size / BYTES_PER_THREAD));
  for (let number = 0; count > 1 && number < count; number++) poolThread(number);
}

function retrying({ store, nonCancellable, retry, listener, signal }: LocalWorker<unknown>): ActivityRunner {
  return async (name, activity) => {
    if (!nonCancellable.includes(name)) signal.throwIfAborted();
    listener.step(name);
    const report = (text: string): void => listener.detail(name, text);
    for (let attempt = 1; ; attempt++) {
      try {
        return await activity({ store, signal, report, attempt, sparesMainThread: false });
      } catch (error) {
        if (isFinal(error) || attempt === retry.maximumAttempts) throw error;
        signal.throwIfAborted();
        listener.retry(name, attempt, errorText(error));
        await setTimeout(delayAfter(attempt, retry), undefined, { signal });
      }
    }
  };
}

export async function executeLocally<Activities, Result>(
  worker: LocalWorker<Activities>,
  workflow: (executor: Executor<Activities>) => Promise<Result>,
): Promise<Result> {
  const { store, run } = worker;
  // The source may be no file, and ingest will tell of whatever is wrong with it.
  await startThreads(store, run.job).catch(() => undefined);
  cachePartitions(store, CACHE_SHARE * memoryBudget());

  const requested = new AbortController();
  const poll = async (): Promise<void> => {
    if (await isCancelRequested(store, run.runId).catch(() => false)) requested.abort();
  };
  const polling = setInterval(() => void poll(), CANCEL_POLL_MS);
  const signal = AbortSignal.any([worker.signal, requested.signal]);
  try {
    return await workflow({
      activities: worker.bindActivities(retrying({ ...worker, signal })),
      available: () => [{ threads: 1 }],
      tryOn: () => Promise.resolve(undefined),
      betweenRounds: () => Promise.resolve(),
      failure: (message) => new SetupError(message),
    });
  } finally {
    clearInterval(polling);
  }
}
