/* Fits a linear model by passes: each evaluates the loss at the one point that the optimiser asks about. */
import type { Examples } from '../columns/examples.js';
import {
  lossSums,
  type Linear,
  type LinearLoss,
  type LossSums,
  type LossTerms,
  type PivotedLinear,
} from '../kernels/linear-loss.js';
import { advance, minimise, type Evaluation, type Pending } from '../optim/minimiser.js';
import { readExamples, type PredictorParams } from '../pipeline/examples.js';
import { next, type FitState, type Pass, type Scratch } from '../runner/fit.js';
import { addScaled } from '../vector-math.js';
import { narrowed, renumber, widened, type Narrowing, type Renumbered } from './narrowing.js';
import type { LinearParams } from './params.js';
import {
  l1Penalties,
  pivotedModel,
  rawModel,
  smoothObjective,
  zeroPoint,
  type Standardised,
} from './standardised.js';

export interface DescentProblem<Context> extends Omit<LossTerms, 'scale'> {
  readonly loss: LinearLoss;
  readonly space: Standardised;
  /** In place of the learner's own. */
  readonly regParam?: number;
  /** Plain data that the learner needs back at the end. */
  readonly context: Context;
}

interface Input {
  readonly narrowing?: Narrowing;
  readonly loss: LinearLoss;
  readonly model: PivotedLinear;
  readonly terms: LossTerms;
}

/** A partition's examples, and their features' new numbers if narrowing.ts left some out. */
interface HeldExamples extends Examples {
  readonly renumbered?: Renumbered;
}

type Posed<Context> = DescentProblem<Context> & Pick<Input, 'narrowing'>;

interface Memo<Context> {
  readonly problem: Posed<Context>;
  readonly optimiser: Pending;
}

export interface Descent<Result, Context> {
  readonly pass: Pass<Result, Input, LossSums, Memo<Context>, HeldExamples>;
  /** Starts from these intercepts, with every coefficient the same: 0, unless it is given. */
  start(
    problem: DescentProblem<Context>,
    intercepts: readonly number[],
    coefficient?: number,
  ): FitState<Result>;
}

interface Outcome {
  readonly model: Linear;
  readonly history: Float64Array;
  readonly scale?: number;
}

/** Huber's loss adds a last coordinate: its scale. */
function partsOf(loss: LinearLoss, point: Float64Array): { linear: Float64Array; scale?: number } {
  if (loss !== 'huberLoss') return { linear: point };
  return { linear: point.subarray(0, -1), scale: point[point.length - 1] };
}

function appended(vector: Float64Array, last: number): Float64Array {
  const longer = new Float64Array(vector.length + 1).fill(last, -1);
  longer.set(vector);
  return longer;
}

/**
 * Keeps a partition's examples between passes. One before the descent must not share it, as it has no `narrowing`
 * yet.
 */
export function exampleScratch(params: PredictorParams): Scratch<object | undefined, HeldExamples> {
  return {
    build(input: Pick<Input, 'narrowing'> | undefined, partition) {
      const examples = readExamples(partition, params);
      return { ...examples, renumbered: input?.narrowing && renumber(examples.features, input.narrowing) };
    },
  };
}

export function descent<Result, Context>(
  params: LinearParams & PredictorParams,
  finish: (outcome: Outcome, context: Context) => FitState<Result>,
  scratch = exampleScratch(params),
): Descent<Result, Context> {
  const penalty = ({ regParam = params.regParam }: DescentProblem<Context>): LinearParams => ({
    ...params,
    regParam,
  });

  function evaluate(problem: Posed<Context>, optimiser: Pending): FitState<Result> {
    const { loss, space, narrowing, labelUnit, epsilon } = problem;
    const { linear, scale } = partsOf(loss, optimiser.point);
    const input = {
      loss,
      narrowing,
      model: pivotedModel(space, linear),
      terms: { labelUnit, epsilon, scale },
    };
    return next(pass, input, { problem, optimiser });
  }

  function objective({ problem, optimiser }: Memo<Context>, sums: LossSums): Evaluation {
    const { linear, scale } = partsOf(problem.loss, optimiser.point);
    const { value, gradient } = smoothObjective(problem.space, penalty(problem), linear, sums);
    if (scale === undefined) return { value, gradient };
    return { value, gradient: appended(gradient, sums.scale / problem.space.weight) };
  }

  const pass: Descent<Result, Context>['pass'] = {
    name: 'gradient',
    scratch,
    map({ loss, model, terms }, { renumbered, features, labels, weights }) {
      const examples = { features: renumbered ? { ...features, ...renumbered } : features, labels, weights };
      return lossSums(loss, model, examples, terms);
    },
    merge: (left, right) => ({
      loss: left.loss + right.loss,
      coefficients: addScaled(left.coefficients, 1, right.coefficients),
      intercepts: addScaled(left.intercepts, 1, right.intercepts),
      scale: left.scale + right.scale,
    }),
    step(sums, _input, memo) {
      const { problem, optimiser } = memo;
      const state = advance(optimiser, objective(memo, sums));
      if (!state.done) return evaluate(problem, state);
      const { linear, scale } = partsOf(problem.loss, state.point);
      const history = Float64Array.from(state.history);
      const { space, narrowing, context } = problem;
      const model = rawModel(space, linear);
      return finish({ model: narrowing ? widened(model, narrowing) : model, history, scale }, context);
    },
  };

  return {
    pass,
    start(given, intercepts, coefficient = 0) {
      const problem = { ...given, ...narrowed(given.space) };
      const { loss, space } = problem;
      // An L1 penalty of 0 still brings OWL-QN, which is what Spark runs on the hinge.
      const l1 = loss === 'hingeLoss' ? zeroPoint(space) : l1Penalties(space, penalty(problem));
      const linear = zeroPoint(space, intercepts).fill(coefficient, 0, space.slots.length * space.outputs);
      // Huber's scale must stay above 0.
      const hasLowerBound = loss === 'huberLoss';
      const point = hasLowerBound ? appended(linear, 1) : linear;
      return evaluate(
        problem,
        minimise(point, { maxIter: params.maxIter, tol: params.tol, l1, hasLowerBound }),
      );
    },
  };
}
