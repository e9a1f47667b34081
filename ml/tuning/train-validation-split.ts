import type { Frame } from '../frame/frame.js';
import type { Model } from '../pipeline/model.js';
import { validationSeed } from './folds.js';
import { TrainValidationSplitModel } from './train-validation-split-model.js';
import { mean, type Fold } from './validation.js';
import { Validator } from './validator.js';

const { learner } = TrainValidationSplitModel.definition;

/** Chooses params on one held-out share of the rows, and fits the best on all rows. */
export class TrainValidationSplit extends Validator<typeof learner.params, TrainValidationSplitModel> {
  static readonly definition = {
    ...learner,
    model: TrainValidationSplitModel,
  };

  protected folds(frame: Frame): Fold[] {
    const { trainRatio: ratio, seed } = this.params;
    const [train, validation] = frame.randomSplit([ratio, 1 - ratio], validationSeed(seed));
    return [{ train, validation }];
  }

  protected modelOf(bestModel: Model, metrics: readonly number[][]): TrainValidationSplitModel {
    return new TrainValidationSplitModel(
      { ...this.params, bestModel },
      { validationMetrics: Float64Array.from(metrics, mean) },
      bestModel.saved.training,
    );
  }
}
