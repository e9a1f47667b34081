import type { Frame } from '../frame/frame.js';
import type { Model } from '../pipeline/model.js';
import { CrossValidatorModel } from './cross-validator-model.js';
import { foldsOf } from './folds.js';
import { mean, type Fold } from './validation.js';
import { Validator } from './validator.js';

const { learner } = CrossValidatorModel.definition;

/**
 * Chooses params by k-fold cross-validation, and fits the best on all rows.
 *
 * @example
 * ```ts
 * import { CrossValidator, Frame, LinearRegression, ParamGridBuilder, RegressionEvaluator } from 'millrace';
 *
 * const line = Frame.fromRows(Array.from({ length: 30 }, (_, x) => ({ features: [x], label: 2 * x })));
 * const regression = new LinearRegression();
 * const model = await new CrossValidator({
 *   estimator: regression,
 *   estimatorParamMaps: new ParamGridBuilder().addGrid(regression, 'regParam', [0, 10]).build(),
 *   evaluator: new RegressionEvaluator(),
 * }).fit(line);
 * console.log(model.avgMetrics.map((rmse) => rmse.toFixed(1))); // [ '0.0', '7.7' ]
 * console.log(model.predict({ features: [50] }).prediction.toFixed(1)); // 100.0
 * ```
 */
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
