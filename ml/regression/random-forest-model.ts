import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { predictorParams } from '../pipeline/examples.js';
import { forestParams, regressionTreeParams } from '../tree/model/params.js';
import { storedRegressionForest as fitted } from '../tree/model/stored.js';
import { EnsembleRegressionModel } from './ensemble-model.js';

const params = predictorParams.extend({ ...regressionTreeParams, ...forestParams });

type Fitted = z.infer<typeof fitted>;

export class RandomForestRegressionModel extends EnsembleRegressionModel<typeof params, Fitted> {
  static readonly definition = {
    type: 'RandomForestRegressionModel',
    params,
    fitted,
    learner: { type: 'RandomForestRegressor' },
  };

  protected override predictions(features: VectorColumn): Float64Array {
    const predictions = super.predictions(features);
    for (let row = 0; row < predictions.length; row++) predictions[row] /= this.getNumTrees;
    return predictions;
  }
}
