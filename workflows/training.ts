/* The training run, written once. Its executor is Temporal's, or the local one. */
import type { RunRequest } from '../activities/begin.js';
import type { Activities, RunOutcome, TrainResult } from '../activities/steps.js';
import type { Executor } from '../runtime/executor.js';
import { completeStep } from './fan-out.js';

/** What a step threw, from within the errors that Temporal wraps it in. */
export function stepFailure(error: unknown): unknown {
  const isWrapper = error instanceof Error && ['ActivityFailure', 'WorkflowFailedError'].includes(error.name);
  return isWrapper && error.cause ? stepFailure(error.cause) : error;
}

function failedOutcome(error: unknown): RunOutcome {
  const failure = stepFailure(error);
  if (!(failure instanceof Error)) return { status: 'failed', error: String(failure) };
  if (['CancelledFailure', 'AbortError'].includes(failure.name))
    return { status: 'cancelled', error: 'the run was cancelled.' };
  const errorType = 'type' in failure && typeof failure.type === 'string' ? failure.type : failure.name;
  return { status: 'failed', error: failure.message, errorType };
}

/** Temporal Cloud bills each poll of the lock as two Actions, so they slow down. */
const POLL_MS = { first: 1000, most: 60_000 };

/** Waits until a retried run no longer holds the model's lock. See runtime/model-lock.ts. */
async function waitForLock(executor: Executor<Activities>, request: RunRequest): Promise<void> {
  for (let ms = POLL_MS.first; await executor.sleep?.(ms); ms = Math.min(2 * ms, POLL_MS.most)) {
    if (!(await executor.activities.begin(request)).waitsFor) return;
    await executor.betweenRounds();
  }
}

/** Finished steps answer from the store. So this may start over at any time: as a retry, or to shed its history. */
export async function runTraining(executor: Executor<Activities>, request: RunRequest): Promise<TrainResult> {
  const { begin, finish } = executor.activities;
  const { waitsFor, ...run } = await begin(request);
  // A record that cannot be written must neither hide the run's own error nor fail a run whose model is live.
  const record = (outcome: RunOutcome): Promise<TrainResult | undefined> =>
    finish({ run, outcome }).catch(() => undefined);
  try {
    if (waitsFor) await waitForLock(executor, request);
    const source = await completeStep(executor, 'ingest', { run });
    const unchanged = run.ifChanged && (await completeStep(executor, 'check', { run, source }));
    if (unchanged) {
      await record({ status: 'unchanged', result: unchanged });
      return unchanged;
    }
    const kept = await completeStep(executor, 'clean', { run, data: source });
    const { train, test } = await completeStep(executor, 'split', { run, data: kept });
    const tuning = run.tunes ? await completeStep(executor, 'tune', { run, data: train }) : undefined;
    await completeStep(executor, 'fit', { run, data: train, params: tuning?.best });
    const metrics = await completeStep(executor, 'evaluate', { run, data: test ?? train });
    const result = await completeStep(executor, 'save', { run, source, kept, train, test, metrics, tuning });
    await record({ status: result.refusal ? 'refused' : 'succeeded', result });
    return result;
  } catch (error) {
    const continuesAsNew = error instanceof Error && error.name === 'ContinueAsNew';
    // A fault or a cancel that came after the run was decided changes nothing.
    const decided = continuesAsNew ? undefined : await record(failedOutcome(error));
    if (decided) return decided;
    throw error;
  }
}
