import { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { marginsOf } from '../linear/margins.js';
import { singleOutput } from '../linear/params.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import { linearRegressionParams } from './linear-regression-params.js';
import { fitFigures, summaryOf, type LinearRegressionSummary } from './linear-regression-summary.js';
import { RegressionModel } from './regression-model.js';

const fitted = singleOutput.extend({ scale: z.number().nonnegative(), figures: fitFigures });

export type LinearRegressionFitted = z.infer<typeof fitted>;

export class LinearRegressionModel
  extends RegressionModel<typeof linearRegressionParams, LinearRegressionFitted>
  implements Inspectable
{
  static readonly definition = { type: 'LinearRegressionModel', params: linearRegressionParams, fitted };

  get numFeatures(): number {
    return this.fitted.coefficients.length;
  }

  get coefficients(): number[] {
    return Array.from(this.fitted.coefficients);
  }

  get intercept(): number {
    return this.fitted.intercepts[0];
  }

  /** The size of a usual error under loss "huber". Otherwise 1. */
  get scale(): number {
    return this.fitted.scale;
  }

  get summary(): LinearRegressionSummary {
    return summaryOf(this.fitted, this.fitted.figures, this.params.fitIntercept);
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'coefficients', rows: [this.coefficients] };
  }

  /** @internal */
  recordedLoss(): Float64Array {
    return this.fitted.objectiveHistory;
  }

  protected predictions(features: VectorColumn): Float64Array {
    return marginsOf(this.fitted, features);
  }
}
