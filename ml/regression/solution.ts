/* What the solvers of a linear regression share. */
import { InputError, quote } from '../../core/errors.js';
import { regressionMetrics, type Residuals } from '../evaluation/residuals.js';
import type { Linear } from '../kernels/linear-loss.js';
import type { LinearRegressionParams } from './linear-regression-params.js';
import type { FitFigures } from './linear-regression-summary.js';

export interface Solution extends Linear {
  readonly objectiveHistory: Float64Array;
  /** Huber's, or else 1. */
  readonly scale: number;
  /** The variance of each coefficient, then of any intercept, for errors of variance 1. Cholesky alone gives these. */
  readonly unitVariances?: Float64Array;
}

interface Label {
  readonly mean: number;
  readonly deviation: number;
}

/** As in Spark, the label is measured in its own deviations, and so is `regParam`. It is 0 if nothing is left to fit. */
export function labelUnitOf({ mean, deviation }: Label, params: LinearRegressionParams): number {
  const column = `column ${quote(params.labelCol)}`;
  if (!Number.isFinite(deviation))
    throw new InputError(`${column} has values too large to square. Scale it down.`);
  if (deviation > 0 || params.fitIntercept || mean === 0) return deviation;
  if (params.regParam === 0) return Math.abs(mean);
  throw new InputError(
    `${column} is constant, so a penalty has no scale. Set fitIntercept to true, or regParam to 0.`,
  );
}

export function constantSolution(label: number, size: number): Solution {
  return {
    coefficients: new Float64Array(size),
    intercepts: Float64Array.of(label),
    objectiveHistory: Float64Array.of(0),
    scale: 1,
  };
}

export function figuresOf(
  { unitVariances }: Solution,
  residuals: Residuals,
  fitIntercept: boolean,
): FitFigures {
  const { rows, squaredErrors, extremes } = residuals;
  const { mse, mae, r2, var: explainedVariance } = regressionMetrics(residuals, !fitIntercept);
  const standardErrors =
    unitVariances && rows > unitVariances.length
      ? unitVariances.map((variance) => Math.sqrt((variance * squaredErrors) / (rows - unitVariances.length)))
      : undefined;
  return {
    rows,
    mse,
    mae,
    r2,
    explainedVariance,
    devianceResiduals: Float64Array.from(extremes),
    standardErrors,
  };
}
