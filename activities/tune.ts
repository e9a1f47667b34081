import { within } from '../core/errors.js';
import { bestOf, ranking } from '../ml/tuning/trial.js';
import { evaluatorsOf, pipelineOf } from '../recipe/recipe.js';
import { tuningOf } from '../recipe/tune.js';
import { track } from '../report/mlflow.js';
import type { StepContext } from '../runtime/context.js';
import { removeParts, spread } from '../runtime/spread.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/record.js';
import { readTrials, writeTrials, type RunTrial, type TrialLog } from '../store/runs/trials.js';
import type { TrainResult } from '../store/train-result.js';
import { preparedFolds } from './tuning/folds.js';
import { tryParams, UNDEFINED_METRIC } from './tuning/trial.js';

function progressOf({ metric, trials }: TrialLog, number: number, maxEvals?: number): string {
  const best = ranking(trials).at(0)?.value ?? undefined;
  return `trial ${number + 1}${maxEvals ? ` of ${maxEvals}` : ''}${best === undefined ? '' : `, best ${metric} ${Number(best.toPrecision(4))}`}`;
}

function secondsOf(round: readonly RunTrial[]): number {
  const ends = round.map(({ endedAt }) => Date.parse(endedAt));
  return (Math.max(...ends) - Math.min(...round.map(({ duration }, i) => ends[i] - duration))) / 1000;
}

/** Searches for the best params. Each round's trials are spread over the workers, however small the data. */
export async function tune(
  context: StepContext,
  { run, data }: { run: Run; data: Dataset },
): Promise<TrainResult['tuning']> {
  const { store, runId, report } = context;
  const { recipe } = await readJob(store, run.job);
  if (!recipe.tune) return undefined;
  const { maxEvals } = recipe.tune;
  const tuning = tuningOf(recipe.tune, pipelineOf(recipe), evaluatorsOf(recipe));
  const openFolds = await preparedFolds(context, data, recipe, recipe.tune, tuning.validation.untuned);
  const earlier = await readTrials(store, runId);
  const log =
    earlier?.data === data.id ? earlier : { data: data.id, metric: tuning.metric, seconds: 0, trials: [] };

  const isUndecidable = (): boolean =>
    ranking(log.trials).length === 0 && log.trials.some(({ error }) => error === UNDEFINED_METRIC);

  for (
    let round;
    !isUndecidable() && (round = tuning.search.nextRound(log.trials, log.seconds)).length > 0;
  ) {
    const proposals = round;
    const name = `trials-${data.id}-${log.trials.length}`;
    report(progressOf(log, log.trials.length, maxEvals));
    const parts = await spread(context, {
      name,
      count: proposals.length,
      bytes: Infinity,
      async run({ first, end }, alone) {
        const trials: RunTrial[] = [];
        for (const proposal of proposals.slice(first, end)) {
          report(progressOf(log, proposal.number, maxEvals));
          // A trial that has the workers to itself may spread its passes instead.
          trials.push(await tryParams(proposals.length > 1 ? alone : context, tuning, openFolds, proposal));
        }
        return trials;
      },
    });
    log.trials.push(...parts.flat());
    log.seconds += secondsOf(parts.flat());
    await writeTrials(store, runId, log);
    await removeParts(context, name);
    await track(store, runId);
  }
  if (isUndecidable()) {
    context.warn('tune: the search was given up, and the params are fitted as the recipe writes them.');
    return { metric: log.metric, value: null, best: {} };
  }
  const { params, value } = within('tune', () => bestOf(log.trials));
  return { metric: log.metric, value, best: params };
}
