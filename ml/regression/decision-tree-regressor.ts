import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import type { Fit } from '../runner/fit.js';
import { fitForest, REGRESSION_TREES, SINGLE_TREE } from '../tree/growing/fit-forest.js';
import { treeOutputs } from '../tree/growing/outputs.js';
import { optionalField } from '../tree/model/leaf-column.js';
import { DecisionTreeRegressionModel } from './decision-tree-model.js';
import { Regressor } from './regressor.js';

const { params } = DecisionTreeRegressionModel.definition;
type Fitted = z.infer<typeof DecisionTreeRegressionModel.definition.fitted>;

/** Learns a tree of tests on single features, whose leaves predict the mean of their rows' labels. */
export class DecisionTreeRegressor extends Regressor<typeof params, DecisionTreeRegressionModel> {
  static readonly definition = { type: 'DecisionTreeRegressor', params, model: DecisionTreeRegressionModel };

  protected override outputs(schema: Schema): Schema {
    const variance = optionalField(this.params.varianceCol, 'double');
    return [...super.outputs(schema), ...variance, ...treeOutputs(schema, this.params, 'double')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    return fitForest(
      schema,
      { ...this.params, ...SINGLE_TREE },
      REGRESSION_TREES,
      ({ numFeatures, trees: [tree] }) => ({ numFeatures, tree }),
    );
  }
}
