/*
 * A linear support vector machine minimises the mean hinge loss plus an L2 penalty. One pass summarises the features
 * and the classes; then OWL-QN, whose line search copes with the hinge's kink, descends from 0.
 */
import type { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { fieldOf, type Schema } from '../columns/schema.js';
import { descent } from '../linear/descent.js';
import { checkModelSize, standardise } from '../linear/standardised.js';
import { done, type Fit } from '../runner/fit.js';
import { classifierFit } from './class-summary.js';
import { Classifier } from './classifier.js';
import { LinearSVCModel } from './linear-svc-model.js';

const { params } = LinearSVCModel.definition;
type Fitted = z.infer<typeof LinearSVCModel.definition.fitted>;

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
