import { ApplicationFailure, Context } from '@temporalio/activity';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { openStore } from '../infra/object-store/open-store.js';
import { storeLocation } from '../infra/settings.js';
import { withHeartbeats } from '../infra/temporal/heartbeats.js';
import { workersOn } from '../infra/temporal/worker-queues.js';
import { bindSteps, isFinal } from './steps.js';

function isAsking(answer: unknown): answer is { done: false } {
  return typeof answer === 'object' && answer !== null && 'done' in answer && answer.done === false;
}

/**
 * The activities, for a Temporal worker of your own. `store` is a folder or `s3://bucket/prefix`, and defaults to
 * MILLRACE_STORE.
 */
export function createActivities({ store: location = storeLocation() }: { store?: string } = {}): object {
  let store: ObjectStore | undefined;
  return bindSteps(async (_name, activity) => {
    const context = Context.current();
    const { attempt, taskQueue } = context.info;
    try {
      return await withHeartbeats(context, async (report) => {
        store ??= await openStore(location);
        const answer = await activity({
          store,
          signal: context.cancellationSignal,
          report,
          attempt,
          sparesMainThread: true,
          temporal: () => context.client,
        });
        return isAsking(answer) ? { ...answer, workers: await workersOn(context.client, taskQueue) } : answer;
      });
    } catch (error) {
      throw isFinal(error) ? ApplicationFailure.nonRetryable(error.message, error.name) : error;
    }
  });
}
