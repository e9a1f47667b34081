import { createRequire } from 'node:module';
import { z } from 'zod';
import { trainingHistory, type TrainingHistory } from '../linear/history.js';
import type { singleOutput } from '../linear/params.js';
import { double, doubles } from '../pipeline/json.js';

/** How well a model fits the rows that it was trained on. */
export interface LinearRegressionSummary extends TrainingHistory {
  readonly rootMeanSquaredError: number;
  readonly meanSquaredError: number;
  readonly meanAbsoluteError: number;
  readonly r2: number;
  readonly r2adj: number;
  readonly explainedVariance: number;
  readonly numInstances: number;
  readonly degreesOfFreedom: number;
  /** The least and the greatest of √weight × (label - prediction). */
  readonly devianceResiduals: number[];
  /**
   * One for each coefficient, then one for any intercept. These three need the normal equations, with no L1 penalty
   * and no feature that is constant or a combination of others.
   */
  readonly coefficientStandardErrors?: number[];
  readonly tValues?: number[];
  /** Two-sided. */
  readonly pValues?: number[];
}

/** What a model keeps, to give its summary. */
export const fitFigures = z.object({
  rows: z.int().nonnegative(),
  mse: double,
  mae: double,
  r2: double,
  explainedVariance: double,
  devianceResiduals: doubles,
  standardErrors: doubles.optional(),
});
export type FitFigures = z.infer<typeof fitFigures>;

/** The package does not export its types. */
interface Cephes {
  readonly incbet: (a: number, b: number, x: number) => number;
}

/** The chance of a t at least this far from 0. Each branch keeps the digits on its own side. */
function twoTails(t: number, freedom: number): number {
  // Scoring never needs it, so it is loaded on demand.
  const { incbet } = createRequire(import.meta.url)('cephes') as Cephes;
  const square = t * t;
  return square < 1
    ? 1 - incbet(0.5, freedom / 2, square / (freedom + square))
    : incbet(freedom / 2, 0.5, freedom / (freedom + square));
}

function significance(
  estimates: readonly number[],
  standardErrors: Float64Array,
  freedom: number,
): Pick<LinearRegressionSummary, 'coefficientStandardErrors' | 'tValues' | 'pValues'> {
  const tValues = Array.from(standardErrors, (error, i) => estimates[i] / error);
  const pValues = tValues.map((t) => twoTails(t, freedom));
  return { coefficientStandardErrors: Array.from(standardErrors), tValues, pValues };
}

export function linearRegressionSummary(
  { coefficients, intercepts, objectiveHistory }: z.infer<typeof singleOutput>,
  { rows, mse, mae, r2, explainedVariance, devianceResiduals, standardErrors }: FitFigures,
  fitIntercept: boolean,
): LinearRegressionSummary {
  const degreesOfFreedom = rows - coefficients.length - Number(fitIntercept);
  return {
    rootMeanSquaredError: Math.sqrt(mse),
    meanSquaredError: mse,
    meanAbsoluteError: mae,
    r2,
    r2adj: 1 - ((1 - r2) * (rows - Number(fitIntercept))) / degreesOfFreedom,
    explainedVariance,
    numInstances: rows,
    degreesOfFreedom,
    devianceResiduals: Array.from(devianceResiduals),
    ...(standardErrors && significance([...coefficients, ...intercepts], standardErrors, degreesOfFreedom)),
    ...trainingHistory(objectiveHistory),
  };
}
