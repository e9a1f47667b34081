import type { Frame } from '../frame/frame.js';
import type { Model } from '../pipeline/model.js';
import { CrossValidatorModel } from './cross-validator-model.js';
import { foldsOf } from './folds.js';
import { mean, type Fold } from './validation.js';
import { Validator } from './validator.js';

const { learner } = CrossValidatorModel.definition;

/** Chooses params by k-fold cross-validation, and fits the best on all rows. */
export class CrossValidator extends Validator<typeof learner.params, CrossValidatorModel> {
  static readonly definition = { ...learner, model: CrossValidatorModel };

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
