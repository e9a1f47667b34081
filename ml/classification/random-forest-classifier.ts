import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import type { Fit } from '../runner/fit.js';
import { fitForest } from '../tree/growing/fit-forest.js';
import { classTreeOutputs, classTrees } from './class-trees.js';
import { Classifier } from './classifier.js';
import { RandomForestClassificationModel } from './random-forest-model.js';

const { params } = RandomForestClassificationModel.definition;
type Fitted = z.infer<typeof RandomForestClassificationModel.definition.fitted>;

/**
 * Learns many trees, each from rows and features that are drawn at random, and lets them vote.
 *
 * @example
 * ```ts
 * import { Frame, RandomForestClassifier } from 'millrace';
 *
 * const rows = Array.from({ length: 40 }, (_, x) => ({ features: [x, 1], label: x >= 20 ? 1 : 0 }));
 * const model = await new RandomForestClassifier({ numTrees: 10 }).fit(Frame.fromRows(rows));
 * console.log(model.predict({ features: [35, 1] }).prediction); // 1
 * console.log(model.featureImportances); // [ 1, 0 ]
 * ```
 */
export class RandomForestClassifier extends Classifier<typeof params, RandomForestClassificationModel> {
  static readonly definition = {
    type: 'RandomForestClassifier',
    params,
    model: RandomForestClassificationModel,
  };

  protected override outputs(schema: Schema): Schema {
    return [...super.outputs(schema), ...classTreeOutputs(schema, this.params, 'vector')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    return fitForest(schema, this.params, classTrees(schema, this.params), (forest) => forest);
  }
}
