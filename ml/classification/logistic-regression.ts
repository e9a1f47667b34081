/*
 * Logistic regression minimises the mean log loss plus an elastic-net penalty. One pass summarises the features and
 * the classes; then L-BFGS, or OWL-QN under an L1 penalty, descends from the model that knows only the classes' shares.
 */
import { InputError, quote } from '../../core/errors.js';
import { fieldOf, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import type { Linear } from '../kernels/linear-loss.js';
import { descent } from '../linear/descent.js';
import { checkModelSize, standardise } from '../linear/standardised.js';
import type { Overrides } from '../pipeline/stage.js';
import { warn } from '../runner/execution.js';
import { done, type Fit } from '../runner/fit.js';
import { classifierFit } from './class-summary.js';
import { checkThresholds } from './classification-model.js';
import { Classifier } from './classifier.js';
import { LogisticRegressionModel, type LogisticFitted } from './logistic-model.js';
import { hasThreshold, logisticParams, type LogisticParams } from './logistic-params.js';

type Shape = Pick<LogisticFitted, 'numClasses' | 'numFeatures' | 'isMultinomial'>;

function shapeOf(params: LogisticParams, numClasses: number, numFeatures: number): Shape {
  if (params.family === 'binomial' && numClasses > 2) {
    throw new InputError(
      `family "binomial" takes two classes at most, but column ${quote(params.labelCol)} has ${numClasses}. Set family to "multinomial".`,
    );
  }
  checkThresholds(params, numClasses);
  return { numClasses, numFeatures, isMultinomial: params.family === 'multinomial' || numClasses > 2 };
}

function outputsOf({ isMultinomial, numClasses }: Shape): number {
  return isMultinomial ? numClasses : 1;
}

/** Takes from each column of a matrix, given row after row, its mean. */
function centreColumns(matrix: Float64Array, columns: number): void {
  for (let column = 0; column < columns; column++) {
    let sum = 0;
    for (let at = column; at < matrix.length; at += columns) sum += matrix[at];
    for (let at = column; at < matrix.length; at += columns) matrix[at] -= sum / (matrix.length / columns);
  }
}

function startingIntercepts(classWeights: readonly number[], { isMultinomial }: Shape): number[] {
  if (!isMultinomial) return [Math.log(classWeights[1] / classWeights[0])];
  const intercepts = Float64Array.from(classWeights, Math.log1p);
  centreColumns(intercepts, 1);
  return Array.from(intercepts);
}

/** With one class alone there is nothing to descend to: the best model is certain of it. */
function certainOf(label: number, shape: Shape): LogisticFitted {
  const intercepts = new Float64Array(outputsOf(shape));
  if (shape.isMultinomial) intercepts[label] = Infinity;
  else intercepts[0] = label === 1 ? Infinity : -Infinity;
  const coefficients = new Float64Array(intercepts.length * shape.numFeatures);
  return { ...shape, coefficients, intercepts, objectiveHistory: Float64Array.of(0) };
}

/** Softmax ignores what all classes share. Where no penalty has settled that part, it is set to 0. */
function identified(model: Linear, shape: Shape, { regParam }: LogisticParams): Linear {
  if (!shape.isMultinomial) return model;
  if (regParam === 0) centreColumns(model.coefficients, shape.numFeatures);
  centreColumns(model.intercepts, 1);
  return model;
}

/**
 * Learns the probability of each class as a logistic or softmax function of the features.
 *
 * @example
 * ```ts
 * import { Frame, LogisticRegression } from 'millrace';
 *
 * const rows = Frame.fromRows([1, 2, 8, 9].map((x) => ({ features: [x], label: x > 5 ? 1 : 0 })));
 * const model = await new LogisticRegression({ regParam: 0.1 }).fit(rows);
 * const { prediction, probability } = model.predict({ features: [7] });
 * console.log(prediction, probability?.[1].toFixed(2)); // 1 0.69
 * ```
 */
export class LogisticRegression extends Classifier<typeof logisticParams, LogisticRegressionModel> {
  static readonly definition = {
    type: 'LogisticRegression',
    params: logisticParams,
    model: LogisticRegressionModel,
  };

  /** @internal */
  override get isBinary(): boolean {
    return super.isBinary || this.params.family === 'binomial' || hasThreshold(this.params);
  }

  /** @internal `thresholds` goes by the classes' numbers, so it stays. */
  override mirroredThreshold(): { threshold?: number } {
    return this.params.thresholds ? {} : { threshold: 1 - this.params.threshold };
  }

  override async fit(
    frame: Frame,
    overrides?: Overrides<typeof logisticParams>,
  ): Promise<LogisticRegressionModel> {
    if (overrides !== undefined) return super.fit(frame, overrides);
    const model = await super.fit(frame);
    if (model.saved.fitted.isMultinomial && hasThreshold(this.params) && !this.params.thresholds) {
      const classes = `column ${quote(this.params.labelCol)} has ${model.numClasses} classes`;
      warn(
        frame.execution,
        `${this.type}: threshold has no effect on a multinomial model, and ${classes}. Give thresholds, one for each.`,
      );
    }
    return model;
  }

  /** @internal */
  passes(schema: Schema): Fit<LogisticFitted> {
    const { params } = this;
    const gradient = descent<LogisticFitted, Shape>(params, ({ model, history }, shape) =>
      done({ ...shape, ...identified(model, shape, params), objectiveHistory: history }),
    );
    return classifierFit(schema, params, gradient, ({ classWeights, moments }, numClasses) => {
      const shape = shapeOf(params, numClasses, moments.means.length);
      checkModelSize(shape.numFeatures, outputsOf(shape));
      if (params.fitIntercept && classWeights.filter((weight) => weight > 0).length === 1)
        return done(certainOf(classWeights.length - 1, shape));

      const space = standardise(
        moments,
        fieldOf(schema, params.featuresCol),
        outputsOf(shape),
        params.fitIntercept,
      );
      const loss = shape.isMultinomial ? 'multinomialLoss' : 'binomialLoss';
      return gradient.start({ loss, space, context: shape }, startingIntercepts(classWeights, shape));
    });
  }
}
