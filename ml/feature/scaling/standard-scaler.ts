import { z } from 'zod';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { deviationsOf, mergeMoments, momentsOf } from '../../linear/moments.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { noRowsError } from '../../pipeline/examples.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { perFeature, scaledFields, scalingStep, standardiser, vectorsToFit } from '../per-feature.js';

const params = z.strictObject({
  inputCol,
  outputCol,
  withMean: z
    .boolean()
    .default(false)
    .describe('Whether to subtract the mean. This makes sparse vectors dense.'),
  withStd: z.boolean().default(true).describe('Whether to divide by the standard deviation.'),
});

const fitted = perFeature('std', 'mean');
type Fitted = z.infer<typeof fitted>;

export class StandardScalerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'StandardScalerModel', params, fitted };

  get mean(): number[] {
    return Array.from(this.fitted.mean);
  }

  /** The sample standard deviation of each feature. */
  get std(): number[] {
    return Array.from(this.fitted.std);
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { withMean, withStd } = this.params;
    const { mean, std } = this.fitted;
    const scale = standardiser(withMean ? mean : undefined, withStd ? std : undefined, 'withMean');
    return [scalingStep(schema, this.params, mean.length, scale)];
  }
}

/**
 * Gives each feature a standard deviation of 1, and if asked a mean of 0. A constant feature becomes 0.
 *
 * @example
 * ```ts
 * import { Frame, StandardScaler } from 'millrace';
 *
 * const frame = Frame.fromRows([{ raw: [10] }, { raw: [20] }, { raw: [30] }]);
 * const model = await new StandardScaler({ inputCol: 'raw', outputCol: 'scaled', withMean: true }).fit(frame);
 * console.log(await model.transform(frame).collect(1)); // [ { raw: [ 10 ], scaled: [ -1 ] } ]
 * ```
 */
export class StandardScaler extends PassEstimator<typeof params, StandardScalerModel> {
  static readonly definition = { type: 'StandardScaler', params, model: StandardScalerModel };

  protected outputs(schema: Schema): Schema {
    return scaledFields(schema, this.params);
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const field = fieldOf(schema, this.params.inputCol);
    return singlePass({
      columns: [field.name],
      map: ({ columns }) => momentsOf(vectorsToFit(columns[0], field), undefined, field),
      merge: mergeMoments,
      finish(moments) {
        if (moments.weight === 0) throw noRowsError();
        return { mean: moments.means, std: deviationsOf(moments, field) };
      },
    });
  }
}
