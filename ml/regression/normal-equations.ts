/*
 * Least squares from the co-moments alone. With the features and the label scaled to a deviation of 1, and centred if
 * there is an intercept, the objective is ½ xᵀAx - bᵀx + c. Cholesky solves Ax = b. Under an L1 penalty, or where
 * A is singular, the minimiser descends from 0 as it does in Spark, and so shares a weight among duplicates.
 */
import type { Field } from '../columns/schema.js';
import { cholesky, diagonalAt, inverseDiagonal } from '../kernels/cholesky.js';
import { triangleStart } from '../kernels/gram.js';
import type { CoMoments } from '../linear/co-moments.js';
import { checkSpreads } from '../linear/moments.js';
import { inverseForm, solve, times } from '../linear/symmetric.js';
import { advance, minimise, type MinimiserSettings, type Minimum, type Pending } from '../optim/minimiser.js';
import { addScaled, dot } from '../vector-math.js';
import type { LinearRegressionParams } from './linear-regression-params.js';
import { constantSolution, labelUnitOf, type Solution } from './solution.js';

interface Quadratic {
  readonly matrix: Float64Array;
  readonly target: Float64Array;
  readonly constant: number;
}

/** `scales` multiplies the label and each feature. */
function quadraticOf(
  { weight, means, products }: CoMoments,
  scales: Float64Array,
  isCentred: boolean,
): Quadratic {
  const moment = (i: number, j: number): number =>
    (products[triangleStart(i) + j] / weight + (isCentred ? 0 : means[i] * means[j])) * scales[i] * scales[j];
  const size = means.length - 1;
  const matrix = new Float64Array(triangleStart(size));
  for (let i = 1, at = 0; i <= size; i++) for (let j = 1; j <= i; j++) matrix[at++] = moment(i, j);
  const target = Float64Array.from({ length: size }, (_, slot) => moment(slot + 1, 0));
  return { matrix, target, constant: moment(0, 0) / 2 };
}

function descend({ matrix, target, constant }: Quadratic, settings: MinimiserSettings): Minimum {
  let state: Pending | Minimum = minimise(new Float64Array(target.length), settings);
  while (!state.done) {
    const { point } = state;
    const product = times(matrix, point);
    const value = constant - dot(target, point) + dot(point, product) / 2;
    state = advance(state, { value, gradient: addScaled(product, -1, target) });
  }
  return state;
}

function unitVariancesOf(
  factor: Float64Array,
  { weight, means }: CoMoments,
  scales: Float64Array,
  fitIntercept: boolean,
): Float64Array {
  const variances = Array.from(inverseDiagonal(factor, scales.length), (variance, slot) =>
    scales[slot] === 0 ? Infinity : variance * scales[slot] ** 2,
  );
  const centre = scales.map((scale, slot) => scale * means[slot + 1]);
  if (fitIntercept) variances.push(1 + inverseForm(factor, centre));
  return Float64Array.from(variances, (variance) => variance / weight);
}

export function solveNormalEquations(
  moments: CoMoments,
  field: Field,
  params: LinearRegressionParams,
): Solution {
  const { weight, means, products } = moments;
  const { fitIntercept, standardization, regParam, elasticNetParam, maxIter, tol } = params;
  const deviations = means.map((_, i) => Math.sqrt(Math.max(0, products[diagonalAt(i)] / weight)));
  checkSpreads(deviations.subarray(1), field);
  const labelUnit = labelUnitOf({ mean: means[0], deviation: deviations[0] }, params);
  if (labelUnit === 0) return constantSolution(means[0], means.length - 1);

  // A constant feature is scaled to nothing, and so gets no coefficient.
  const allScales = deviations.with(0, labelUnit).map((deviation) => (deviation > 0 ? 1 / deviation : 0));
  const scales = allScales.subarray(1);
  const quadratic = quadraticOf(moments, allScales, fitIntercept);
  const l1 = (regParam * elasticNetParam) / labelUnit;
  const l2 = (regParam * (1 - elasticNetParam)) / labelUnit;
  scales.forEach(
    (scale, slot) => (quadratic.matrix[diagonalAt(slot)] += standardization ? l2 : l2 * scale ** 2),
  );

  const factor = l1 === 0 ? cholesky(quadratic.matrix, scales.length) : undefined;
  const penalties = l1 === 0 ? undefined : scales.map((scale) => (standardization ? l1 : l1 * scale));
  const { point, history } = factor
    ? { point: solve(factor, quadratic.target), history: [0] }
    : descend(quadratic, { maxIter, tol, l1: penalties });

  const coefficients = point.map((value, slot) => value * labelUnit * scales[slot]);
  return {
    coefficients,
    intercepts: Float64Array.of(fitIntercept ? means[0] - dot(coefficients, means.subarray(1)) : 0),
    objectiveHistory: Float64Array.from(history),
    scale: 1,
    unitVariances: factor && unitVariancesOf(factor, moments, scales, fitIntercept),
  };
}
