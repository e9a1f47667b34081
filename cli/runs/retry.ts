import type { Client } from '@temporalio/client';
import { InputError, quote } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { journalOf } from '../../runtime/journal.js';
import { acquireLock } from '../../runtime/model-lock.js';
import { liveVersion } from '../../store/models/live.js';
import { publishedBy } from '../../store/runs/decision.js';
import { findRecord, runOf, type RunRecord } from '../../store/runs/record.js';
import { forgetResults, hasForeignResults, startOver } from '../../store/runs/results.js';
import { readRun, recordRestart } from '../../store/runs/runs.js';
import { readSteps, writeStep } from '../../store/runs/steps.js';
import type { PreparedRun } from '../training/prepared-run.js';
import { withStatus, type RunView } from './status.js';
import { scheduledRuns } from './waiting.js';

/** A run that was decided and did not say so may still write its end, unless its result would now mislead. */
async function isOver(store: ObjectStore, { runId, name, result }: RunView): Promise<boolean> {
  if (!result) return false;
  const isLive = (await liveVersion(store, name)) === result.version;
  return isLive !== result.live || (await findRecord(store, runId))?.result !== undefined;
}

async function refuseOverlap(store: ObjectStore, record: RunRecord, client?: Client): Promise<void> {
  // A scheduled run that no worker has begun does not hold the lock yet, but the retry would hold it up all the same.
  const scheduled = client ? await scheduledRuns(client, store) : [];
  const other =
    scheduled.find(({ name, retriedAt }) => name === record.name && !retriedAt)?.runId ??
    (await acquireLock({ store, client }, 'retry', record));
  if (other)
    throw new InputError(
      `a scheduled run of ${quote(record.name)} is under way, and a retry may not overlap it. ` +
        `Wait for it, or stop it with \`millrace runs cancel ${other}\`.`,
    );
}

/** Opens a run that came to no result again. Its finished steps and its checkpoints are reused, unless another engine made them. */
export async function reopen(store: ObjectStore, runId: string, client?: Client): Promise<PreparedRun> {
  const record = await readRun(store, runId);
  const [seen] = await withStatus(store, [record]);
  const { status } = seen;
  if (status === 'running')
    throw new InputError(`run ${runId} is still running. Wait for it, or cancel it first.`);
  if (await isOver(store, seen))
    throw new InputError(
      `run ${runId} has ended as "${status}", so there is nothing to retry. Use \`millrace train\`.`,
    );
  // One that was decided has only its record to write.
  if (!seen.result) await refuseOverlap(store, record, client);

  // A published version never changes, so its run must keep the results that made it.
  if (!seen.result && (await hasForeignResults(store, runId)) && !(await publishedBy(store, record)))
    await startOver(store, runId);
  if (record.errorType === 'CorruptError') {
    // These steps check what they stored, and make again only what is missing.
    await forgetResults(store, runId, ['ingest', 'clean', 'split', 'fit']);
    await journalOf(store, runId).clear();
  }
  // No worker has such a step's work any more, so its next call is a new attempt.
  for (const step of await readSteps(store, runId)) {
    if (step.status !== 'spread') continue;
    await writeStep(store, runId, {
      ...step,
      status: 'running',
      updatedAt: record.endedAt ?? step.updatedAt,
    });
  }
  const run = runOf(record);
  return {
    store,
    request: { runId, job: run.job, startedAt: run.startedAt },
    record: (place) => recordRestart(store, run, place),
  };
}

export async function resubmit(runId: string, client?: Client): Promise<PreparedRun> {
  return reopen(await openStore(storeLocation()), runId, client);
}
