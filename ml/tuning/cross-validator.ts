import { z } from 'zod';
import type { Frame } from '../frame/frame.js';
import { doubles } from '../pipeline/json.js';
import type { Model } from '../pipeline/model.js';
import { foldsOf } from './folds.js';
import { mean, type Fold } from './validation.js';
import { bestModelParam, ValidatedModel, Validator, validatorParams, withAddresses } from './validator.js';

const shape = {
  ...validatorParams,
  numFolds: z.int().min(2).default(3).describe('How many folds the rows are dealt into.'),
  foldCol: z
    .string()
    .default('')
    .describe("A column of each row's fold, from 0 to numFolds - 1. If empty, folds are random."),
};
const params = z.strictObject(shape).overwrite(withAddresses);
const modelParams = z.strictObject({ ...shape, bestModel: bestModelParam });
const fitted = z.object({ avgMetrics: doubles, stdMetrics: doubles });

export class CrossValidatorModel extends ValidatedModel<typeof modelParams, z.infer<typeof fitted>> {
  static readonly definition = {
    type: 'CrossValidatorModel',
    params: modelParams,
    nested: ['bestModel', 'estimator', 'evaluator'],
    fitted,
  };

  /** For each map of params, its metric's mean over the folds. */
  get avgMetrics(): number[] {
    return Array.from(this.fitted.avgMetrics);
  }

  get stdMetrics(): number[] {
    return Array.from(this.fitted.stdMetrics);
  }
}

/** Chooses params by k-fold cross-validation, and fits the best on all rows. */
export class CrossValidator extends Validator<typeof params, CrossValidatorModel> {
  static readonly definition = {
    type: 'CrossValidator',
    params,
    nested: ['estimator', 'evaluator'],
    model: CrossValidatorModel,
  };

  protected folds(frame: Frame): Fold[] {
    const { numFolds, seed, foldCol } = this.params;
    return foldsOf(frame, numFolds, foldCol ? { column: foldCol } : { seed });
  }

  protected modelOf(bestModel: Model, metrics: readonly number[][]): CrossValidatorModel {
    const avgMetrics = Float64Array.from(metrics, mean);
    const stdMetrics = avgMetrics.map((average, i) =>
      Math.sqrt(mean(metrics[i].map((value) => (value - average) ** 2))),
    );
    return new CrossValidatorModel(
      { ...this.params, bestModel },
      { avgMetrics, stdMetrics },
      bestModel.saved.training,
    );
  }
}
