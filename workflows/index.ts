/* The workflows, as Temporal bundles them. Their names and their order of steps are part of every running history. */
import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import type { TrainResult } from '../activities/steps.js';
import { temporalExecutor } from './temporal-executor.js';
import { runTraining } from './training.js';

/**
 * Trains the job of that id in the workers' store. The workflow's id is the run's. A worker that is silent for
 * `heartbeatSeconds` counts as dead.
 */
export function train(input: { job: string; heartbeatSeconds?: number }): Promise<TrainResult> {
  const { workflowId, startTime, taskQueue } = workflowInfo();
  const executor = temporalExecutor(input.heartbeatSeconds ?? 15, () => continueAsNew<typeof train>(input));
  return runTraining(executor, {
    runId: workflowId,
    job: input.job,
    startedAt: startTime.toISOString(),
    place: { taskQueue },
  });
}
