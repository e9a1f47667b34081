/*
 * Linear regression minimises half the mean squared error, or Huber's loss, plus an elastic-net penalty. With few
 * enough features, one pass gives the normal equations. Otherwise one pass gives the moments, and the optimiser
 * descends from the model that knows only the label's mean. A last pass measures the residuals for the summary.
 */
import { InputError } from '../../core/errors.js';
import { denseColumn } from '../columns/column.js';
import type { Examples } from '../columns/examples.js';
import { fieldOf, sizeOf, type Field, type Schema } from '../columns/schema.js';
import { mergeResiduals, residualsOf, type Residuals } from '../evaluation/residuals.js';
import { checkTotalWeight } from '../evaluation/scored-rows.js';
import { denseMarginsOf } from '../kernels/dense-rows.js';
import { coMomentsOf, mergeCoMoments, type CoMoments } from '../linear/co-moments.js';
import { descent, exampleScratch, type Descent } from '../linear/descent.js';
import { marginsOf } from '../linear/margins.js';
import { deviationsOf, mergeMoments, momentsOf, type Moments } from '../linear/moments.js';
import { checkModelSize, standardise } from '../linear/standardised.js';
import { exampleColumns, readExamples } from '../pipeline/examples.js';
import { done, next, type AnyPass, type Fit, type FitState, type Pass } from '../runner/fit.js';
import { LinearRegressionModel, type LinearRegressionFitted as Fitted } from './linear-regression-model.js';
import {
  linearRegressionParams,
  MOST_NORMAL_FEATURES,
  type LinearRegressionParams,
} from './linear-regression-params.js';
import { solveNormalEquations } from './normal-equations.js';
import { Regressor } from './regressor.js';
import { constantSolution, figuresOf, labelUnitOf, type Solution } from './solution.js';

/** In deviations of the label. */
const FARTHEST_START = 1e4;
/** The steepest slope that may pass for a minimum. */
const STEEPEST_STOP = 0.1;

interface Setting {
  readonly params: LinearRegressionParams;
  readonly features: Field;
  readonly scratch: ReturnType<typeof exampleScratch>;
  readonly finish: (solution: Solution) => FitState<Fitted>;
}

/** A solver's passes. It starts with the first, which takes no input. */
type Solver = (setting: Setting) => AnyPass<Fitted>[];

const normalSolver: Solver = ({ params, features, scratch, finish }) => {
  const gram: Pass<Fitted, undefined, CoMoments, undefined, Examples> = {
    name: 'gram',
    scratch,
    map: (_input, examples) => coMomentsOf(examples, features),
    merge: mergeCoMoments,
    step(moments) {
      checkTotalWeight(moments.weight, params);
      return finish(solveNormalEquations(moments, features, params));
    },
  };
  return [gram];
};

/**
 * Whether Spark's start for Huber's loss suits the label. The optimiser stops once its slopes or gains are small beside
 * the loss, and these slopes stay near 1 however large the loss is. From a bad start it stops with nothing learnt.
 */
function isWithinReach(offset: number, deviation: number, tol: number): boolean {
  const distance = 1 + Math.abs(offset) + deviation;
  return distance <= FARTHEST_START * deviation && tol * distance <= STEEPEST_STOP;
}

/** The optimiser works on the label divided by a unit, which is mostly its deviation. */
function labelDescent({ params, scratch, finish }: Setting): Descent<Fitted, number> {
  const isHuber = params.loss === 'huber';
  return descent(
    params,
    ({ model, history, scale }, labelUnit: number) =>
      finish({
        coefficients: model.coefficients.map((coefficient) => coefficient * labelUnit),
        intercepts: model.intercepts.map((intercept) => intercept * labelUnit),
        objectiveHistory: isHuber ? history.map((value) => value * labelUnit) : history,
        scale: scale === undefined ? 1 : scale * labelUnit,
      }),
    scratch,
  );
}

const descentSolver: Solver = (setting) => {
  const { params, features, finish } = setting;
  const gradient = labelDescent(setting);
  const label: Field = { name: params.labelCol, type: 'double' };
  const summary: Pass<Fitted, undefined, Moments[]> = {
    name: 'summary',
    map(_input, partition) {
      const { features: vectors, labels, weights } = readExamples(partition, params);
      return [
        momentsOf(vectors, weights, features),
        momentsOf(denseColumn(labels.length, 1, labels), weights, label),
      ];
    },
    merge: (left, right) => left.map((moments, i) => mergeMoments(moments, right[i])),
    step([moments, labelMoments]) {
      checkTotalWeight(moments.weight, params);
      checkModelSize(moments.means.length, 1);
      const [mean] = labelMoments.means;
      const labelUnit = labelUnitOf({ mean, deviation: deviationsOf(labelMoments, label)[0] }, params);
      if (labelUnit === 0) return finish(constantSolution(mean, moments.means.length));

      const space = standardise(moments, features, 1, params.fitIntercept);
      if (params.loss === 'squaredError') {
        const regParam = params.regParam / labelUnit;
        return gradient.start({ loss: 'squaredLoss', regParam, labelUnit, space, context: labelUnit }, [
          mean / labelUnit,
        ]);
      }

      // Spark starts Huber's loss with 1 for every standardised coefficient, the uncentred intercept and the scale.
      const huber = { loss: 'huberLoss', epsilon: params.epsilon, space } as const;
      const intercept = space.slots.reduce(
        (sum, slot, i) => sum + moments.means[slot] / space.deviations[i],
        1,
      );
      if (isWithinReach(intercept - mean, labelUnit, params.tol))
        return gradient.start({ ...huber, context: 1 }, [intercept], 1);
      const regParam = params.regParam * labelUnit;
      return gradient.start({ ...huber, regParam, labelUnit, context: labelUnit }, [mean / labelUnit]);
    },
  };
  return [summary, gradient.pass];
};

function residualsUnder(model: Solution, { features, labels, weights }: Examples): Residuals {
  const predictions =
    features.kind === 'dense'
      ? denseMarginsOf(features, model.coefficients, model.intercepts[0])
      : marginsOf(model, features);
  return residualsOf(labels, predictions, weights);
}

function solverFor({ solver, loss }: LinearRegressionParams, size: number): Solver {
  if (solver === 'l-bfgs' || loss === 'huber') return descentSolver;
  if (size <= MOST_NORMAL_FEATURES) return normalSolver;
  if (solver === 'auto') return descentSolver;
  throw new InputError(
    `solver "normal" takes ${MOST_NORMAL_FEATURES} features at most, but there are ${size}. Set solver to "auto".`,
  );
}

/**
 * Learns a quantity as a weighted sum of the features.
 *
 * @example
 * ```ts
 * import { Frame, LinearRegression } from 'millrace';
 *
 * const line = Frame.fromRows([1, 2, 3].map((x) => ({ features: [x], label: 2 * x + 1 })));
 * const { coefficients, intercept } = await new LinearRegression().fit(line);
 * console.log(coefficients[0].toFixed(1), intercept.toFixed(1)); // 2.0 1.0
 * ```
 */
export class LinearRegression extends Regressor<typeof linearRegressionParams, LinearRegressionModel> {
  static readonly definition = {
    type: 'LinearRegression',
    params: linearRegressionParams,
    model: LinearRegressionModel,
  };

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const { params } = this;
    const columns = exampleColumns(schema, params);
    const features = fieldOf(schema, params.featuresCol);
    const scratch = exampleScratch(params);

    const residuals: Pass<Fitted, Solution, Residuals, undefined, Examples> = {
      name: 'residuals',
      scratch,
      map: residualsUnder,
      merge: mergeResiduals,
      step(total, solution) {
        const { unitVariances, ...model } = solution;
        return done({ ...model, figures: figuresOf(solution, total, params.fitIntercept) });
      },
    };

    const finish: Setting['finish'] = (solution) => next(residuals, solution, undefined);
    const solving = solverFor(params, sizeOf(features))({ params, features, scratch, finish });
    return { columns, passes: [...solving, residuals], start: next(solving[0], undefined, undefined) };
  }
}
