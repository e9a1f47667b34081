/* The executor within a Temporal workflow: activities by proxy, timers, and continue-as-new. */
import {
  ApplicationFailure,
  CancellationScope,
  isCancellation,
  patched,
  proxyActivities,
  sleep,
  TimeoutFailure,
  workflowInfo,
  type ActivityOptions,
} from '@temporalio/workflow';
import type { Activities, StepName } from '../activities/steps.js';
import type { Executor } from '../runtime/executor.js';
import { RETRY } from './retry.js';
import { stepFailure } from './training.js';

/** Temporal refuses 51,200 events. A short history is also quick to replay when a worker dies. */
const MOST_EVENTS = 1000;
/** A living worker takes from its own queue at once. */
const MOST_PICKUP_SECONDS = 5;

export function temporalExecutor(
  heartbeatSeconds: number,
  continueAsNew: () => Promise<never>,
): Executor<Activities> {
  const options: ActivityOptions = {
    // A dead worker is noticed by its silence, so the limit on a living one can be generous.
    heartbeatTimeout: heartbeatSeconds * 1000,
    startToCloseTimeout: '7 days',
    cancellationType: 'WAIT_CANCELLATION_COMPLETED',
    retry: RETRY,
  };
  const proxies = proxyActivities<Activities>(options);
  // A cancelled run still gets its record.
  const finish: Activities['finish'] = (input) =>
    CancellationScope.nonCancellable(() => proxies.finish(input));
  /** The queues of workers that have timed out. */
  const silent = new Set<string>();

  return {
    activities: new Proxy(proxies, {
      get: (_, name: keyof Activities) => (name === 'finish' ? finish : proxies[name]),
    }),
    available: (workers) => workers.filter(({ queue }) => !silent.has(queue)),

    async tryOn(taskQueue, name: StepName, input) {
      const scheduleToStartTimeout = Math.min(heartbeatSeconds, MOST_PICKUP_SECONDS) * 1000;
      const once = proxyActivities<Activities>({
        ...options,
        taskQueue,
        scheduleToStartTimeout,
        retry: { maximumAttempts: 1 },
      });
      try {
        return await once[name](input);
      } catch (error) {
        const failure = stepFailure(error);
        if (isCancellation(error) || (failure instanceof ApplicationFailure && failure.nonRetryable))
          throw error;
        if (failure instanceof TimeoutFailure) silent.add(taskQueue);
        return undefined;
      }
    },

    async betweenRounds() {
      const { historyLength, continueAsNewSuggested } = workflowInfo();
      // A request to cancel would not reach the next execution.
      if (CancellationScope.current().consideredCancelled) return;
      if (continueAsNewSuggested || historyLength > MOST_EVENTS) await continueAsNew();
    },

    async sleep(ms) {
      // The histories of releases without the model's lock have no timer here.
      if (!patched('wait-for-retry')) return false;
      await sleep(ms);
      return true;
    },

    failure: (message) => ApplicationFailure.nonRetryable(message, 'SetupError'),
  };
}
