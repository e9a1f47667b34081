import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import type { Fit } from '../runner/fit.js';
import { fitForest, REGRESSION_TREES } from '../tree/growing/fit-forest.js';
import { treeOutputs } from '../tree/growing/outputs.js';
import { RandomForestRegressionModel } from './random-forest-model.js';
import { Regressor } from './regressor.js';

const { params } = RandomForestRegressionModel.definition;
type Fitted = z.infer<typeof RandomForestRegressionModel.definition.fitted>;

/** Learns many trees, each from rows and features that are drawn at random, and takes their mean. */
export class RandomForestRegressor extends Regressor<typeof params, RandomForestRegressionModel> {
  static readonly definition = { type: 'RandomForestRegressor', params, model: RandomForestRegressionModel };

  protected override outputs(schema: Schema): Schema {
    return [...super.outputs(schema), ...treeOutputs(schema, this.params, 'vector')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    return fitForest(schema, this.params, REGRESSION_TREES, ({ numFeatures, trees }) => ({
      numFeatures,
      trees,
    }));
  }
}
