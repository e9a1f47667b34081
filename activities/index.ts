import { ApplicationFailure, Context } from '@temporalio/activity';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { openStore } from '../infra/object-store/open-store.js';
import { storeLocation } from '../infra/settings.js';
import { withHeartbeats } from '../infra/temporal/heartbeats.js';
import { workersOn } from '../infra/temporal/worker-queues.js';
import type { AbandonedStep } from '../runtime/protocol.js';
import { isFinal } from '../runtime/retries.js';
import { bindSteps } from './steps.js';

function isAbandoned(reply: unknown): reply is AbandonedStep {
  return typeof reply === 'object' && reply !== null && 'done' in reply && reply.done === false;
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
        const reply = await activity({
          store,
          signal: context.cancellationSignal,
          report,
          attempt,
          sparesMainThread: true,
          temporal: () => context.client,
        });
        return isAbandoned(reply) ? { ...reply, workers: await workersOn(context.client, taskQueue) } : reply;
      });
    } catch (error) {
      throw isFinal(error) ? ApplicationFailure.nonRetryable(error.message, error.name) : error;
    }
  });
}
