import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import type { VectorColumn } from '../columns/column.js';
import { trainingHistory, type TrainingHistory } from '../linear/history.js';
import { marginOf, matrixRows, opposedMargins } from '../linear/margins.js';
import { finiteDoubles } from '../linear/params.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import { doubles } from '../pipeline/json.js';
import { sparkRow } from '../pipeline/spark-data.js';
import { ClassificationModel } from './classification-model.js';
import { binomialThreshold, hasThreshold, logisticParams } from './logistic-params.js';
import { softmax } from './softmax.js';

const fitted = z
  .object({
    numClasses: z.int().positive(),
    numFeatures: z.int().nonnegative(),
    isMultinomial: z.boolean(),
    /** A row of `numFeatures` numbers for each intercept. */
    coefficients: finiteDoubles,
    /** One per class, or a single one if the model is binomial. A fit on one class alone makes one infinite. */
    intercepts: doubles.refine((values) => !values.some(Number.isNaN), 'must not hold NaN.'),
    objectiveHistory: doubles,
  })
  .refine(
    ({ numClasses, isMultinomial, intercepts }) =>
      isMultinomial ? intercepts.length === numClasses : intercepts.length === 1 && numClasses <= 2,
    'has intercepts that do not match its classes.',
  )
  .refine(
    ({ numFeatures, coefficients, intercepts }) => coefficients.length === numFeatures * intercepts.length,
    'has coefficients that do not match its features and classes.',
  );

export type LogisticFitted = z.infer<typeof fitted>;

const sparkData = sparkRow(
  fitted,
  {
    numClasses: 'int',
    numFeatures: 'int',
    interceptVector: 'vector',
    coefficientMatrix: 'matrix',
    isMultinomial: 'boolean',
  },
  {
    load: ({ interceptVector, coefficientMatrix, ...sizes }) => ({
      ...sizes,
      intercepts: interceptVector,
      coefficients: coefficientMatrix.values,
      objectiveHistory: new Float64Array(),
    }),
    save: ({ intercepts, coefficients, ...sizes }) => ({
      ...sizes,
      interceptVector: intercepts,
      coefficientMatrix: { rows: intercepts.length, values: coefficients },
    }),
    size: ({ numFeatures }) => numFeatures,
  },
);

export class LogisticRegressionModel
  extends ClassificationModel<typeof logisticParams, LogisticFitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'LogisticRegressionModel',
    params: logisticParams,
    fitted,
    learner: { type: 'LogisticRegression' },
    sparkData,
  };

  readonly #threshold = binomialThreshold(this.params);
  readonly #marginThreshold = Math.log(this.#threshold / (1 - this.#threshold));
  /** With no intercept, a fit on class 0 alone puts some rows in class 1, which an indexed label may have no name for. */
  readonly #canPredictOne = this.numClasses === 2 || !this.labelNames;

  get numClasses(): number {
    return this.fitted.numClasses;
  }

  get numFeatures(): number {
    return this.fitted.numFeatures;
  }

  /** A row per class, or a single row if the model is binomial. */
  get coefficientMatrix(): number[][] {
    return matrixRows(this.fitted.coefficients, this.fitted.intercepts.length);
  }

  get interceptVector(): number[] {
    return Array.from(this.fitted.intercepts);
  }

  /** Only a binomial model has these. */
  get coefficients(): number[] {
    this.checkBinomial('coefficients', 'coefficientMatrix');
    return this.coefficientMatrix[0];
  }

  /** Only a binomial model has this. */
  get intercept(): number {
    this.checkBinomial('intercept', 'interceptVector');
    return this.fitted.intercepts[0];
  }

  get summary(): TrainingHistory {
    return trainingHistory(this.fitted.objectiveHistory);
  }

  /** @internal */
  override get favoursAClass(): boolean {
    return super.favoursAClass || (!this.fitted.isMultinomial && hasThreshold(this.params));
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'coefficients', rows: this.coefficientMatrix };
  }

  /** @internal */
  recordedLoss(): Float64Array {
    return this.fitted.objectiveHistory;
  }

  /** A binomial model scores two classes, even if it saw only one. */
  protected override get numScores(): number {
    return this.fitted.isMultinomial ? this.numClasses : 2;
  }

  protected rawPredictions(features: VectorColumn): Float64Array {
    const { fitted: model, numScores } = this;
    if (!model.isMultinomial) return opposedMargins(model, features);
    const raw = new Float64Array(features.length * numScores);
    for (let row = 0, at = 0; row < features.length; row++) {
      for (let i = 0; i < numScores; i++) raw[at++] = marginOf(model, i, features, row);
    }
    return raw;
  }

  protected override probabilities(raw: Float64Array): Float64Array {
    if (this.fitted.isMultinomial) return softmax(raw, this.numScores);
    const probabilities = new Float64Array(raw.length);
    for (let start = 0; start < raw.length; start += 2) {
      probabilities[start] = 1 / (1 + Math.exp(raw[start + 1]));
      probabilities[start + 1] = 1 - probabilities[start];
    }
    return probabilities;
  }

  protected override decide(raw: Float64Array, probabilities: Float64Array, start: number): number {
    if (this.fitted.isMultinomial) return super.decide(raw, probabilities, start);
    return Number(this.#canPredictOne && raw[start + 1] > this.#marginThreshold);
  }

  private checkBinomial(asked: string, instead: string): void {
    if (this.fitted.isMultinomial) {
      throw new InputError(
        `${this.type}: a multinomial model has ${instead} in place of ${asked}. Read that.`,
      );
    }
  }
}
