/* Judges params by fitting on some rows and evaluating on others. Recipes and Spark's tuners share this. */
import { InputError } from '../../core/errors.js';
import { PredictionMetrics, type MetricValue } from '../evaluation/prediction-metrics.js';
import type { Frame } from '../frame/frame.js';
import type { Estimator } from '../pipeline/estimator.js';
import type { Evaluator } from '../pipeline/evaluator.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { allStages } from '../pipeline/stage.js';
import type { Transformer } from '../pipeline/transformer.js';
import { resolveAddress, withParams, type AddressedParams } from './addresses.js';

export interface Fold {
  readonly train: Frame;
  readonly validation: Frame;
}

function stagesOf(estimator: Estimator): Pipeline['params']['stages'] {
  return estimator instanceof Pipeline ? estimator.params.stages : [estimator];
}

export function transformFold(transformer: Transformer, { train, validation }: Fold): Fold {
  return { train: transformer.transform(train), validation: transformer.transform(validation) };
}

export class Validation {
  /** The stages before the first that is tuned. Fit them once for each fold. */
  readonly untuned: Pipeline;

  constructor(
    private readonly estimator: Estimator,
    private readonly evaluator: Evaluator,
    addresses: readonly string[],
  ) {
    const tuned = new Set(addresses.map((address) => resolveAddress(estimator, address).stage));
    const stages = stagesOf(estimator);
    const first = stages.findIndex((stage) => allStages(stage).some((inner) => tuned.has(inner)));
    this.untuned = new Pipeline({ stages: stages.slice(0, Math.max(0, first)) });
  }

  /** The metric of these params, on a fold that the untuned stages have transformed. */
  async metric(params: AddressedParams, { train, validation }: Fold): Promise<MetricValue> {
    const stages = stagesOf(withParams(this.estimator, params)).slice(this.untuned.params.stages.length);
    const model = await new Pipeline({ stages }).fit(train);
    try {
      return await new PredictionMetrics(model.transform(validation)).measure(this.evaluator);
    } catch (error) {
      // Counted only now, to spare every other trial a pass.
      if (!(error instanceof InputError) || (await validation.count()) > 0) throw error;
      throw new InputError(
        'no rows are held out to validate on. Lower numFolds or trainRatio, or search on more rows or keys.',
        { cause: error },
      );
    }
  }
}

/** The metric on each fold that can show it. Which those are depends on the folds' classes, and not on the params. */
export function definedValues(
  folds: readonly MetricValue[],
  { metricName }: Pick<Evaluator, 'metricName'>,
  warn: (message: string) => void,
): number[] {
  const values = folds.filter(({ whyUndefined }) => whyUndefined === undefined).map(({ value }) => value);
  const reason = folds.find(({ whyUndefined }) => whyUndefined !== undefined)?.whyUndefined;
  if (reason === undefined) return values;
  const [where, outcome] =
    values.length === 0
      ? ['on the validation rows', 'so no params can be chosen by it']
      : [`in ${folds.length - values.length} of ${folds.length} folds`, 'so the mean is over the others'];
  warn(
    `${metricName} has no value ${where}, as ${reason} there, ${outcome}. Stratify by the label, use fewer folds, or add rows of the rare class.`,
  );
  return values;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
