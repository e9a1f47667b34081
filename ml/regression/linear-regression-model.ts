import { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { marginsOf } from '../linear/margins.js';
import { singleOutput } from '../linear/params.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import { sparkRow } from '../pipeline/spark-data.js';
import { linearRegressionParams } from './linear-regression-params.js';
import {
  fitFigures,
  linearRegressionSummary,
  type LinearRegressionSummary,
} from './linear-regression-summary.js';
import { RegressionModel } from './regression-model.js';

const fitted = singleOutput.extend({ scale: z.number().nonnegative(), figures: fitFigures });

export type LinearRegressionFitted = z.infer<typeof fitted>;

/** Spark saves no summary. */
const NO_FIGURES = {
  rows: 0,
  mse: NaN,
  mae: NaN,
  r2: NaN,
  explainedVariance: NaN,
  devianceResiduals: new Float64Array(),
};

const sparkData = sparkRow(
  fitted,
  { intercept: 'double', coefficients: 'vector', scale: 'double' },
  {
    load: ({ intercept, ...rest }) => ({
      ...rest,
      intercepts: Float64Array.of(intercept),
      objectiveHistory: new Float64Array(),
      figures: NO_FIGURES,
    }),
    save: ({ intercepts, coefficients, scale }) => ({ intercept: intercepts[0], coefficients, scale }),
    size: ({ coefficients }) => coefficients.length,
  },
);

export class LinearRegressionModel
  extends RegressionModel<typeof linearRegressionParams, LinearRegressionFitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'LinearRegressionModel',
    params: linearRegressionParams,
    fitted,
    learner: { type: 'LinearRegression' },
    sparkData,
  };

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
    return linearRegressionSummary(this.fitted, this.fitted.figures, this.params.fitIntercept);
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
