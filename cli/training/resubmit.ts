import { storeLocation } from '../../infra/settings.js';
import type { ObjectStore } from '../../infra/store/object-store.js';
import { openStore } from '../../infra/store/open-store.js';
import { InputError } from '../../ml/errors.js';
import { publishedBy } from '../../registry/decision.js';
import { liveVersion } from '../../registry/live.js';
import {
  forgetResults,
  hasForeignResults,
  readSteps,
  startOver,
  writeStep,
} from '../../registry/run-steps.js';
import { findRecord, journalOf, readRun, recordRestart, runOf } from '../../registry/runs.js';
import { withStatus, type RunView } from '../runs/status.js';
import type { Prepared } from './launch.js';

/** A run that was decided and did not say so may still write its end, unless its result would now mislead. */
async function isOver(store: ObjectStore, { runId, name, result }: RunView): Promise<boolean> {
  if (!result) return false;
  const isLive = (await liveVersion(store, name)) === result.version;
  return isLive !== result.live || (await findRecord(store, runId))?.result !== undefined;
}

/** Opens a run that came to no result again. Its finished steps and its checkpoints are reused, unless another engine made them. */
export async function reopen(store: ObjectStore, runId: string): Promise<Prepared> {
  const record = await readRun(store, runId);
  const [seen] = await withStatus(store, [record]);
  const { status } = seen;
  if (status === 'running')
    throw new InputError(`run ${runId} is still running. Wait for it, or cancel it first.`);
  if (await isOver(store, seen))
    throw new InputError(
      `run ${runId} has ended as "${status}", so there is nothing to retry. Use \`millrace train\`.`,
    );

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

export async function resubmit(runId: string): Promise<Prepared> {
  return reopen(await openStore(storeLocation()), runId);
}
