import { InputError, within } from '../core/errors.js';
import type { MetricValue } from '../ml/evaluation/prediction-metrics.js';
import { runTrial } from '../ml/tuning/fmin.js';
import { ungrouped } from '../ml/tuning/param-space.js';
import { bestOf, ranking, type Proposal } from '../ml/tuning/trial.js';
import { definedValues, mean } from '../ml/tuning/validation.js';
import { evaluatorsOf, pipelineOf } from '../recipe/recipe.js';
import { tuningOf, type Tuning } from '../recipe/tune.js';
import { track } from '../report/mlflow.js';
import type { StepContext } from '../runtime/context.js';
import { forgetParts, spread } from '../runtime/spread.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/runs.js';
import { readTrials, writeTrials, type RunTrial, type TrialLog } from '../store/runs/trials.js';
import type { TrainResult } from '../store/train-result.js';
import { preparedFolds, type OpenFolds } from './tuning/folds.js';

const UNDEFINED_METRIC = 'the validation rows lack a class that the metric needs';

/** Params that the data refuses fail their trial. A fault of the store's fails the attempt, which is retried. */
async function tryParams(
  context: StepContext,
  tuning: Tuning,
  openFolds: OpenFolds,
  proposal: Proposal,
): Promise<RunTrial> {
  const params = ungrouped(proposal.params);
  const sign = tuning.isLargerBetter ? -1 : 1;
  // The search's own progress says more than each fit's.
  const folds = await openFolds({ ...context, report: () => undefined });
  const objective = async (): Promise<object> => {
    const measures: MetricValue[] = [];
    for (const fold of folds) measures.push(await tuning.validation.metric(params, fold));
    const values = definedValues(measures, { metricName: tuning.metric }, (message) =>
      context.warn(`tune: ${message}`),
    );
    if (values.length === 0) return { status: 'fail', error: UNDEFINED_METRIC };
    const byFold = measures.map(({ value, whyUndefined }) => (whyUndefined ? null : value));
    return { loss: sign * mean(values), ...(folds.length > 1 && { folds: byFold }) };
  };
  const trial = await runTrial(proposal, objective, (error) => !(error instanceof InputError));
  return {
    ...trial,
    params,
    value: trial.loss === null ? null : sign * trial.loss,
    endedAt: new Date().toISOString(),
  };
}

function progressOf({ metric, trials }: TrialLog, number: number, maxEvals?: number): string {
  const best = ranking(trials).at(0)?.value ?? undefined;
  return `trial ${number + 1}${maxEvals ? ` of ${maxEvals}` : ''}${best === undefined ? '' : `, best ${metric} ${Number(best.toPrecision(4))}`}`;
}

function secondsOf(round: readonly RunTrial[]): number {
  const ends = round.map(({ endedAt }) => Date.parse(endedAt));
  return (Math.max(...ends) - Math.min(...round.map(({ duration }, i) => ends[i] - duration))) / 1000;
}

/** Searches for the best params. Each round's trials are dealt out to the workers, however small the data. */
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
    await forgetParts(context, name);
    await track(store, runId);
  }
  if (isUndecidable()) {
    context.warn('tune: the search was given up, and the params are fitted as the recipe writes them.');
    return { metric: log.metric, value: null, best: {} };
  }
  const { params, value } = within('tune', () => bestOf(log.trials));
  return { metric: log.metric, value, best: params };
}
