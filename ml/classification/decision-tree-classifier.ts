import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import type { Fit } from '../runner/fit.js';
import { fitForest, SINGLE_TREE } from '../tree/growing/fit-forest.js';
import { classTreeOutputs, classTrees } from './class-trees.js';
import { Classifier } from './classifier.js';
import { DecisionTreeClassificationModel } from './decision-tree-model.js';

const { params } = DecisionTreeClassificationModel.definition;
type Fitted = z.infer<typeof DecisionTreeClassificationModel.definition.fitted>;

/**
 * Learns a tree of tests on single features. Features that StringIndexer made are split as categories.
 *
 * @example
 * ```ts
 * import { DecisionTreeClassifier, Frame } from 'millrace';
 *
 * const rows = Frame.fromRows([1, 2, 8, 9].map((x) => ({ features: [x], label: x > 5 ? 1 : 0 })));
 * const model = await new DecisionTreeClassifier({ maxDepth: 3 }).fit(rows);
 * console.log(model.depth, model.predict({ features: [7] }).prediction); // 1 1
 * ```
 */
export class DecisionTreeClassifier extends Classifier<typeof params, DecisionTreeClassificationModel> {
  static readonly definition = {
    type: 'DecisionTreeClassifier',
    params,
    model: DecisionTreeClassificationModel,
  };

  protected override outputs(schema: Schema): Schema {
    return [...super.outputs(schema), ...classTreeOutputs(schema, this.params, 'double')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const kind = classTrees(schema, this.params);
    return fitForest(schema, { ...this.params, ...SINGLE_TREE }, kind, ({ trees: [tree], ...sizes }) => ({
      ...sizes,
      tree,
    }));
  }
}
