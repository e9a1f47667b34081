/* A run without Temporal: in the command's own process, or in one that outlives it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { bindSteps } from '../../activities/steps.js';
import { executeLocally } from '../../runtime/local-executor.js';
import type { TrainResult } from '../../store/train-result.js';
import { RETRY } from '../../workflows/retry.js';
import { runTraining } from '../../workflows/training.js';
import type { LaunchOptions, PreparedRun } from './prepared-run.js';

export async function runEmbedded(
  prepared: PreparedRun,
  { progress, signal }: Pick<LaunchOptions, 'progress' | 'signal'>,
): Promise<TrainResult> {
  const { store, request } = prepared;
  const place = { host: hostname(), pid: process.pid };
  await prepared.record(place);
  const worker = {
    store,
    run: request,
    bindActivities: bindSteps,
    // A cancelled run still gets its record.
    nonCancellable: ['begin', 'finish'],
    retry: RETRY,
    listener: progress,
    signal,
  };
  return executeLocally(worker, (executor) => runTraining(executor, { ...request, place }));
}

/** Hands the run to a process that outlives this one. It waits for its request, so the record is written first. */
export async function runDetached(prepared: PreparedRun): Promise<undefined> {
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
