import { z } from 'zod';
import { doubles } from '../pipeline/json.js';
import { bestModelParam, ValidatedModel, validatorParams, withAddresses } from './validated-model.js';

export const trainRatio = z.number().gt(0).lt(1);

const shape = {
  ...validatorParams,
  trainRatio: trainRatio.default(0.75).describe('The share of the rows to fit on. The rest validate.'),
};
const params = z.strictObject(shape).overwrite(withAddresses);
const modelParams = z.strictObject({ ...shape, bestModel: bestModelParam });
const fitted = z.object({ validationMetrics: doubles });

export class TrainValidationSplitModel extends ValidatedModel<typeof modelParams, z.infer<typeof fitted>> {
  static readonly definition = {
    type: 'TrainValidationSplitModel',
    params: modelParams,
    nested: ['bestModel', 'estimator', 'evaluator'],
    fitted,
    learner: { type: 'TrainValidationSplit', params, nested: ['estimator', 'evaluator'] },
  };

  /** For each map of params, its metric on the rows that were held out. */
  get validationMetrics(): number[] {
    return Array.from(this.fitted.validationMetrics);
  }
}
