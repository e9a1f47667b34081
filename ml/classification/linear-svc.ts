/*
 * A linear support vector machine minimises the mean hinge loss plus an L2 penalty. One pass summarises the features
 * and the classes; then OWL-QN, whose line search copes with the hinge's kink, descends from 0.
 */
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import type { VectorColumn } from '../columns/column.js';
import { fieldOf, type Schema } from '../columns/schema.js';
import { descent, trainingHistory, type TrainingHistory } from '../linear/descent.js';
import { opposedMargins } from '../linear/margins.js';
import { linearParams, singleOutput as fitted } from '../linear/params.js';
import { checkModelSize, standardise } from '../linear/standardised.js';
import { done, type Fit } from '../runner/fit.js';
import { classifierFit } from './class-summary.js';
import { ClassificationModel, Classifier, classifierParams } from './classifier.js';

const params = z.strictObject({
  ...linearParams,
  threshold: z.number().default(0).describe('Class 1 is predicted when its raw prediction is above this.'),
  ...classifierParams.shape,
});

type Fitted = z.infer<typeof fitted>;

export class LinearSVCModel extends ClassificationModel<typeof params, Fitted> {
  static readonly definition = { type: 'LinearSVCModel', params, fitted };

  readonly numClasses: number = 2;

  get numFeatures(): number {
    return this.fitted.coefficients.length;
  }

  get coefficients(): number[] {
    return Array.from(this.fitted.coefficients);
  }

  get intercept(): number {
    return this.fitted.intercepts[0];
  }

  get summary(): TrainingHistory {
    return trainingHistory(this.fitted.objectiveHistory);
  }

  /** @internal */
  override get favoursAClass(): boolean {
    return this.params.threshold !== 0;
  }

  protected rawPredictions(features: VectorColumn): Float64Array {
    return opposedMargins(this.fitted, features);
  }

  protected override decide(raw: Float64Array, _probabilities: Float64Array, start: number): number {
    return Number(raw[start + 1] > this.params.threshold);
  }
}

/** Learns the plane that parts two classes by the widest margin. It gives no probabilities. */
export class LinearSVC extends Classifier<typeof params, LinearSVCModel> {
  static readonly definition = { type: 'LinearSVC', params, model: LinearSVCModel };

  /** @internal */
  override get isBinary(): boolean {
    return true;
  }

  /** @internal */
  override mirroredThreshold(): { threshold: number } {
    return { threshold: 0 - this.params.threshold };
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const { params } = this;
    const gradient = descent<Fitted, undefined>(params, ({ model, history }) =>
      done({ ...model, objectiveHistory: history }),
    );
    return classifierFit(schema, params, gradient, ({ moments }, numClasses) => {
      if (numClasses !== 2) {
        throw new InputError(
          `column ${quote(params.labelCol)} must have two classes, but has ${numClasses}. LogisticRegression takes any number.`,
        );
      }
      checkModelSize(moments.means.length, 1);
      const space = standardise(moments, fieldOf(schema, params.featuresCol), 1, params.fitIntercept);
      return gradient.start({ loss: 'hingeLoss', space, context: undefined }, [0]);
    });
  }
}
