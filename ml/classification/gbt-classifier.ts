import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import { checkValues } from '../pipeline/examples.js';
import type { Fit } from '../runner/fit.js';
import { indicatorColumns } from '../tree/binning/hold-out.js';
import { fitBoosted } from '../tree/boosting/fit-boosted.js';
import { treeOutputs } from '../tree/growing/outputs.js';
import { checkThresholds } from './classification-model.js';
import { Classifier } from './classifier.js';
import { GBTClassificationModel, NUM_CLASSES } from './gbt-model.js';

const { params } = GBTClassificationModel.definition;
type Fitted = z.infer<typeof GBTClassificationModel.definition.fitted>;

/**
 * Learns trees one after another, each to correct those before it. It tells two classes apart, 0 and 1.
 *
 * @example
 * ```ts
 * import { Frame, GBTClassifier } from 'millrace';
 *
 * const rows = Frame.fromRows([1, 2, 8, 9].map((x) => ({ features: [x], label: x > 5 ? 1 : 0 })));
 * const model = await new GBTClassifier({ maxIter: 5 }).fit(rows);
 * console.log(model.trees.length, model.predict({ features: [7] }).prediction); // 5 1
 * ```
 */
export class GBTClassifier extends Classifier<typeof params, GBTClassificationModel> {
  static readonly definition = { type: 'GBTClassifier', params, model: GBTClassificationModel };

  /** @internal */
  override get isBinary(): boolean {
    return true;
  }

  protected override outputs(schema: Schema): Schema {
    checkThresholds(this.params, NUM_CLASSES);
    indicatorColumns(schema, this.params);
    return [...super.outputs(schema), ...treeOutputs(schema, this.params, 'vector')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const rule = 'a class must be 0 or 1. For more classes, use RandomForestClassifier.';
    return fitBoosted(schema, this.params, (labels) => {
      checkValues(labels, this.params.labelCol, rule, (label) => label === 0 || label === 1);
      return NUM_CLASSES;
    });
  }
}
