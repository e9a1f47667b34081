import { z } from 'zod';
import { InputError } from '../../../core/errors.js';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import type { Fit } from '../../runner/fit.js';
import { featureName } from '../entries.js';
import { relativeError } from '../params.js';
import {
  perFeature,
  rangesOf,
  scaledFields,
  scalingStep,
  standardiser,
  vectorsToFit,
} from '../per-feature.js';
import { quantileFit } from '../quantiles/quantiles.js';

const probability = z.number().gt(0).lt(1);

const params = z
  .strictObject({
    inputCol,
    outputCol,
    lower: probability.default(0.25).describe("The quantile at which a feature's range starts."),
    upper: probability.default(0.75).describe("The quantile at which a feature's range ends."),
    withCentering: z
      .boolean()
      .default(false)
      .describe('Whether to subtract the median. This makes sparse vectors dense.'),
    withScaling: z.boolean().default(true).describe('Whether to divide by the range.'),
    relativeError,
  })
  .refine(({ lower, upper }) => lower < upper, 'lower must be below upper.');

const fitted = perFeature('range', 'median');
type Fitted = z.infer<typeof fitted>;

export class RobustScalerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'RobustScalerModel', params, fitted };

  get median(): number[] {
    return Array.from(this.fitted.median);
  }

  /** For each feature, the distance from its lower quantile to its upper one. */
  get range(): number[] {
    return Array.from(this.fitted.range);
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { withCentering, withScaling } = this.params;
    const { median, range } = this.fitted;
    const scale = standardiser(
      withCentering ? median : undefined,
      withScaling ? range : undefined,
      'withCentering',
    );
    return [scalingStep(schema, this.params, median.length, scale)];
  }
}

/** Scales by quantiles, which outliers do not move. A feature whose range is 0 becomes 0, and NaN stays NaN. */
export class RobustScaler extends PassEstimator<typeof params, RobustScalerModel> {
  static readonly definition = { type: 'RobustScaler', params, model: RobustScalerModel };

  protected outputs(schema: Schema): Schema {
    return scaledFields(schema, this.params);
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const field = fieldOf(schema, this.params.inputCol);
    const { lower, upper } = this.params;
    const probabilities = [lower, 0.5, upper].sort((a, b) => a - b);
    return quantileFit({
      columns: [field.name],
      read: ({ columns }) => [vectorsToFit(columns[0], field)],
      probabilities: () => probabilities,
      relativeError: this.params.relativeError,
      finish(quantiles) {
        const empty = quantiles.findIndex((found) => found.length === 0);
        if (empty >= 0)
          throw new InputError(
            `${featureName(field, empty)} is always missing, so it has no quantiles. Leave it out.`,
          );
        const at = (wanted: number): Float64Array =>
          Float64Array.from(quantiles, (found) => found[probabilities.indexOf(wanted)]);
        return { median: at(0.5), range: rangesOf(at(lower), at(upper), field) };
      },
    });
  }
}
