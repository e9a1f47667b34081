/*
 * A search's model holds the estimator that it tuned, and a OneVsRestModel its classifier. Scoring runs neither. So
 * where the learners have not been imported, such a param is a proxy: it has the learner's type and checked params, and is
 * saved and fingerprinted as the learner is. It leaves the work to the learner, if that has been imported since.
 */
import { InputError } from '../../core/errors.js';
import { ClassificationModel } from '../classification/classification-model.js';
import { Classifier } from '../classification/classifier.js';
import type { Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { Estimator } from '../pipeline/estimator.js';
import type { Model } from '../pipeline/model.js';
import { findClass } from '../pipeline/registry.js';
import { standingFor, type StageClass, type StageDefinition } from '../pipeline/stage.js';

function proxyClass(definition: StageDefinition, isClassifier: boolean): StageClass {
  // OneVsRestModel checks that its param is a Classifier. What that class adds is used only by a fit.
  const Base = (isClassifier ? Classifier : Estimator) as typeof Estimator;

  class LearnerProxy extends Base {
    static readonly definition = definition;

    transformSchema(schema: Schema): Schema {
      return this.learner().transformSchema(schema);
    }

    async fit(frame: Frame, overrides?: object): Promise<Model> {
      return this.learner().fit(frame, overrides);
    }

    override remade(params: object): this {
      const latest: unknown = findClass(this.type);
      return new (latest as new (params: object) => this)(params);
    }

    private learner(): Estimator {
      const learner: Estimator = this.remade(this.params);
      if (!(learner instanceof LearnerProxy)) return standingFor(this, learner);
      throw new InputError(`${this.type}: millrace/serve only scores. To train, import millrace too.`);
    }
  }
  return Object.defineProperty(LearnerProxy, 'name', { value: definition.type });
}

/** A proxy's class for each learner that one of these stages names. */
export function learnerProxies(stages: readonly StageClass[]): StageClass[] {
  return stages.flatMap((model) => {
    const { learner, params, nested } = model.definition;
    if (!learner) return [];
    const isClassifier = !nested && Object.prototype.isPrototypeOf.call(ClassificationModel, model);
    return proxyClass({ params, ...learner, model }, isClassifier);
  });
}
