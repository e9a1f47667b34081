/* The runner that a step's fits use. It goes on from the last checkpoint, and spreads the passes where that pays. */
import { sha256 } from '../infra/checksum.js';
import { toJson } from '../ml/pipeline/json.js';
import type { FitRun } from '../ml/runner/fit-run.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { lastCheckpoint, CheckpointTimer, passName, saveCheckpoint } from './checkpoints.js';
import type { StepContext } from './context.js';
import { runPass } from './range-cache.js';
import { removeParts, spread, spreads } from './spread.js';

/** On one worker, a checkpoint is taken at most this often. */
const CHECKPOINT_MS = 1000;

/** Names a fit by all that decides its result. One that involves a user's function has no name. */
function nameOf(run: FitRun<unknown>, dataset: Dataset): string | undefined {
  const encoded = run.encoded();
  if (!encoded) return undefined;
  return `fit-${sha256(JSON.stringify(toJson([dataset.id, encoded.operations, encoded.task]))).slice(0, 24)}`;
}

export async function fitDurably<Result>(
  context: StepContext,
  dataset: Dataset,
  run: FitRun<Result>,
): Promise<Result> {
  const { journal, runId, signal } = context;
  const fit = nameOf(run, dataset);
  if (!fit) return run.here();
  const from = await lastCheckpoint<Result>(journal, fit);
  const extent = { count: run.frame.source.partitionCount, bytes: dataset.bytes };

  if (!spreads(context, extent)) {
    const timer = new CheckpointTimer(CHECKPOINT_MS);
    let hasSaved = from !== undefined;
    return run.here(from, async (checkpoint) => {
      if (!timer.isDue && !(checkpoint.state.done && hasSaved)) return;
      await timer.time(() => saveCheckpoint(journal, fit, checkpoint));
      hasSaved = true;
    });
  }

  return run.loop(
    async (state, count) => {
      const parts = await spread(context, {
        name: passName(fit, count),
        ...extent,
        relays: !run.fit.readsOnce,
        run: (range) => runPass({ runId, run, fit, count, state, ...range }, signal),
      });
      return parts.flat();
    },
    from,
    async (checkpoint) => {
      // After an all-reduce the step catches up through many finished passes. Only the last state is worth saving.
      const isOvertaken = (await journal.names(`${passName(fit, checkpoint.passes + 2)}.`)).length > 0;
      if (isOvertaken) return;
      await saveCheckpoint(journal, fit, checkpoint);
      await removeParts(context, passName(fit, checkpoint.passes));
    },
  );
}
