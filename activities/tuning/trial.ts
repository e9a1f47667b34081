/* One trial of a search: its params, fitted and measured on each fold. */
import { InputError } from '../../core/errors.js';
import type { MetricValue } from '../../ml/evaluation/prediction-metrics.js';
import { runTrial } from '../../ml/tuning/fmin.js';
import { ungrouped } from '../../ml/tuning/param-space.js';
import type { Proposal } from '../../ml/tuning/trial.js';
import { definedValues, mean } from '../../ml/tuning/validation.js';
import type { Tuning } from '../../recipe/tune.js';
import type { StepContext } from '../../runtime/context.js';
import type { RunTrial } from '../../store/runs/trials.js';
import type { OpenFolds } from './folds.js';

export const UNDEFINED_METRIC = 'the validation rows lack a class that the metric needs';

/** Params that the data refuses fail their trial. A fault of the store's fails the attempt, which is retried. */
export async function tryParams(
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
