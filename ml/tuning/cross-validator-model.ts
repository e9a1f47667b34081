import { z } from 'zod';
import { doubles } from '../pipeline/json.js';
import { bestModelParam, ValidatedModel, validatorParams, withAddresses } from './validated-model.js';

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
    learner: { type: 'CrossValidator', params, nested: ['estimator', 'evaluator'] },
  };

  /** For each map of params, its metric's mean over the folds. */
  get avgMetrics(): number[] {
    return Array.from(this.fitted.avgMetrics);
  }

  get stdMetrics(): number[] {
    return Array.from(this.fitted.stdMetrics);
  }
}
