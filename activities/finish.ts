import type { ObjectStore } from '../infra/object-store/object-store.js';
import { track } from '../report/mlflow.js';
import { writeReport } from '../report/write.js';
import type { Host } from '../runtime/context.js';
import { journalOf } from '../runtime/journal.js';
import { releaseShards } from '../runtime/range-cache.js';
import { readVerdict, recordVerdict } from '../store/models/versions.js';
import type { Run, RunOutcome } from '../store/runs/record.js';
import { endOf, recordEnd } from '../store/runs/runs.js';
import { gateVerdict, type TrainResult } from '../store/train-result.js';

/** A version may have gone live although its verdict could not be written. */
async function completeVerdict(store: ObjectStore, result: TrainResult): Promise<void> {
  const { name, version, unchanged } = result;
  if (!unchanged && !(await readVerdict(store, name, version)))
    await recordVerdict(store, name, version, gateVerdict.parse(result));
}

async function recordAndReport(store: ObjectStore, runId: string, outcome: RunOutcome): Promise<void> {
  await recordEnd(store, runId, outcome);
  await writeReport(store, runId);
  await track(store, runId);
  if (!('result' in outcome)) return;
  await journalOf(store, runId).clear();
  await completeVerdict(store, outcome.result).catch(() => undefined);
}

/**
 * Records how the run ended, and reports on it. One that did not come to a result keeps its checkpoints, for a retry.
 * If a fault or a cancel came only after the run was decided, this gives the result that stands in its place.
 */
export async function finish(
  { store }: Host,
  { run, outcome }: { run: Run; outcome: RunOutcome },
): Promise<TrainResult | undefined> {
  releaseShards(run.runId);
  const ended = await endOf(store, run, outcome);
  const recorded = recordAndReport(store, run.runId, ended);
  if ('result' in outcome || !('result' in ended)) return recorded.then(() => undefined);
  // The store may still take no writes, and that must not cost the run its result.
  await recorded.catch(() => undefined);
  return ended.result;
}
