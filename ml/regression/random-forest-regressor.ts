import type { z } from 'zod';
import { REGRESSION_TREES, treeOutputs } from '../classification/class-trees.js';
import type { VectorColumn } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import { predictorParams } from '../pipeline/examples.js';
import type { Fit } from '../runner/fit.js';
import { fitForest } from '../tree/growing/fit-forest.js';
import { forestParams, regressionTreeParams } from '../tree/model/params.js';
import { storedRegressionForest as fitted } from '../tree/model/stored.js';
import { EnsembleRegressionModel } from './ensemble-model.js';
import { Regressor } from './regressor.js';

const params = predictorParams.extend({ ...regressionTreeParams, ...forestParams });
type Fitted = z.infer<typeof fitted>;

export class RandomForestRegressionModel extends EnsembleRegressionModel<typeof params, Fitted> {
  static readonly definition = { type: 'RandomForestRegressionModel', params, fitted };

  protected override predictions(features: VectorColumn): Float64Array {
    const predictions = super.predictions(features);
    for (let row = 0; row < predictions.length; row++) predictions[row] /= this.getNumTrees;
    return predictions;
  }
}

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
