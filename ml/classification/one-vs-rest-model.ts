import { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import type { Estimator } from '../pipeline/estimator.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import type { Model } from '../pipeline/model.js';
import { sparkOnly } from '../pipeline/params.js';
import { ClassificationModel, classifierParams } from './classification-model.js';
import { Classifier } from './classifier.js';

export type BinaryModel = ClassificationModel<typeof classifierParams, unknown>;

export type BinaryClassifier = Classifier<typeof classifierParams, BinaryModel>;

const anyClassifier: z.ZodType<BinaryClassifier, Estimator> = z.custom<BinaryClassifier>(
  (stage) => stage instanceof Classifier,
  'must be a classifier, such as LinearSVC.',
);

const anyModel: z.ZodType<BinaryModel, Model> = z.custom<BinaryModel>(
  (stage) => stage instanceof ClassificationModel,
  "must be a classifier's model.",
);

export const oneVsRestParams = z.strictObject({
  classifier: anyClassifier.describe('The classifier that learns to tell each class from the rest.'),
  ...classifierParams.shape,
  parallelism: sparkOnly(z.int().min(1)),
});

const modelParams = oneVsRestParams.extend({
  models: z
    .array(anyModel)
    .refine(
      (models) => new Set(models.map((model) => model.numFeatures)).size === 1,
      'must hold at least one model, and all of the same number of features.',
    )
    .describe('For each class, the model that tells it from the rest.'),
});

const fitted = z.object({});

export class OneVsRestModel
  extends ClassificationModel<typeof modelParams, z.infer<typeof fitted>>
  implements Inspectable
{
  static readonly definition = {
    type: 'OneVsRestModel',
    params: modelParams,
    nested: ['classifier', 'models'],
    fitted,
    learner: { type: 'OneVsRest', params: oneVsRestParams, nested: ['classifier'] },
  };

  get models(): readonly BinaryModel[] {
    return this.params.models;
  }

  get numClasses(): number {
    return this.models.length;
  }

  get numFeatures(): number {
    return this.models[0].numFeatures;
  }

  /** @internal */
  featureWeights(): FeatureWeights | undefined {
    const each = this.models.flatMap((binary: Inspectable) => binary.featureWeights?.() ?? []);
    if (each.length === 0) return undefined;
    // A multinomial model of two classes has a row for each, and the last is for the class itself.
    return { kind: each[0].kind, rows: each.flatMap(({ rows }) => rows.slice(-1)) };
  }

  protected rawPredictions(features: VectorColumn): Float64Array {
    const { numClasses } = this;
    const raw = new Float64Array(features.length * numClasses);
    this.models.forEach((model, label) => {
      model.scoresFor(1, features).forEach((score, row) => (raw[row * numClasses + label] = score));
    });
    return raw;
  }
}
