import { z } from 'zod';
import { quote } from '../../core/errors.js';
import { fieldOf, NUMERIC, type Schema } from '../columns/schema.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { labelCol, predictionCol, weightCol } from '../pipeline/params.js';
import { singlePass, type Fit } from '../runner/fit.js';
import { mergeResiduals, regressionMetrics, residualsOf, totalSquares, type Residuals } from './residuals.js';
import { checkTotalWeight, readLabels, readPredictions, scoredColumns } from './scored-rows.js';

const params = z.strictObject({
  labelCol,
  predictionCol,
  weightCol,
  metricName: z
    .enum(['rmse', 'mse', 'r2', 'mae', 'var'])
    .default('rmse')
    .describe('The metric to give. "var" is the explained variance.'),
  throughOrigin: z
    .boolean()
    .default(false)
    .describe("Whether r2 compares the predictions with 0, and not with the labels' mean."),
});

/**
 * Measures predicted quantities against the true ones.
 *
 * @example
 * ```ts
 * import { Frame, RegressionEvaluator } from 'millrace';
 *
 * const scored = Frame.fromRows([
 *   { label: 10, prediction: 11 },
 *   { label: 20, prediction: 17 },
 * ]);
 * console.log(await new RegressionEvaluator({ metricName: 'mae' }).evaluate(scored)); // 2
 * ```
 */
export class RegressionEvaluator extends Evaluator<typeof params, Residuals> {
  static readonly definition = { type: 'RegressionEvaluator', params };

  readonly metricName: string = this.params.metricName;
  readonly isLargerBetter: boolean = ['r2', 'var'].includes(this.params.metricName);

  /** @internal */
  override statisticsKey(): string {
    const { metricName, throughOrigin, ...rest } = this.params;
    return JSON.stringify(rest);
  }

  /** @internal */
  passes(schema: Schema): Fit<Residuals> {
    return singlePass({
      columns: scoredColumns(schema, this.params, fieldOf(schema, this.params.predictionCol, NUMERIC)),
      map: (partition) => {
        const { labels, weights } = readLabels(partition, this.params);
        return residualsOf(labels, readPredictions(partition, this.params), weights);
      },
      merge: mergeResiduals,
      finish: (residuals) => {
        checkTotalWeight(residuals.weight, this.params);
        return residuals;
      },
    });
  }

  /** @internal */
  metric(residuals: Residuals): number {
    return regressionMetrics(residuals, this.params.throughOrigin)[this.params.metricName];
  }

  /** @internal */
  override warnings(residuals: Residuals): string[] {
    const { metricName, throughOrigin, labelCol } = this.params;
    if (metricName !== 'r2' || totalSquares(residuals, throughOrigin) > 0) return [];
    return [
      residuals.labels.squares === 0
        ? `r2 has no meaning, as column ${quote(labelCol)} is constant. Use rmse or mae.`
        : 'r2 has no meaning where the weights sum to 1 or less. Scale them up.',
    ];
  }
}
