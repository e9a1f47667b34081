import { setTimeout } from 'node:timers/promises';
import { InputError, SetupError } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { temporalAddress } from '../../infra/settings.js';
import { readRun, recordEnd, requestCancel } from '../../store/runs/runs.js';
import { withStatus, type RunView } from './status.js';
import { readAnyRun } from './waiting.js';

const PATIENCE_MS = 15_000;
const POLL_MS = 100;

async function recordCancelled(store: ObjectStore, runId: string): Promise<void> {
  await recordEnd(store, runId, { status: 'cancelled', error: 'the run was cancelled.' });
  await (await import('../../report/write.js')).writeReport(store, runId);
}

async function cancelWorkflow(store: ObjectStore, runId: string): Promise<void> {
  const address = temporalAddress();
  if (!address)
    throw new SetupError(`run ${runId} is on Temporal. Set MILLRACE_TEMPORAL or --temporal to cancel it.`);
  const { withTemporal } = await import('../../infra/temporal/client.js');
  await withTemporal(address, async (client) => {
    const handle = client.workflow.getHandle(runId);
    const { events } = await handle.fetchHistory();
    if (events?.some((event) => event.activityTaskCompletedEventAttributes)) {
      await handle.cancel();
      return;
    }
    // It has nothing to stop, and could not record its end even if a worker came.
    await handle.terminate('the run was cancelled.');
    await recordCancelled(store, runId);
  });
}

/**
 * Asks a run to stop, and waits a while for it. One that no worker has taken is still running afterwards. One that
 * ends in another way is an error, whether it did so before the request or just after.
 */
export async function cancelRun(store: ObjectStore, runId: string): Promise<RunView> {
  const [seen] = await withStatus(store, [await readAnyRun(store, runId)]);
  const { status, place } = seen;
  if (status === 'interrupted') await recordCancelled(store, runId);
  else if (status === 'running')
    await ('taskQueue' in place ? cancelWorkflow(store, runId) : requestCancel(store, runId));

  const deadline = performance.now() + PATIENCE_MS;
  while (true) {
    const record = seen.result ? seen : await readRun(store, runId);
    if (record.status !== 'running' && record.status !== 'cancelled')
      throw new InputError(`run ${runId} has already ended as "${record.status}".`);
    if (record.status === 'cancelled' || performance.now() > deadline) return record;
    await setTimeout(POLL_MS);
  }
}
