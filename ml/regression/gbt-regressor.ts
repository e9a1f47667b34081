import type { z } from 'zod';
import { treeOutputs } from '../classification/class-trees.js';
import type { Schema } from '../columns/schema.js';
import { predictorParams } from '../pipeline/examples.js';
import { choiceInAnyCase } from '../pipeline/params.js';
import type { Fit } from '../runner/fit.js';
import { indicatorColumns } from '../tree/binning/hold-out.js';
import { fitBoosted } from '../tree/boosting/fit-boosted.js';
import { boostingParams } from '../tree/model/params.js';
import { storedBoosted as fitted } from '../tree/model/stored.js';
import { EnsembleRegressionModel } from './ensemble-model.js';
import { Regressor } from './regressor.js';

const params = predictorParams.extend({
  ...boostingParams,
  lossType: choiceInAnyCase('squared', 'absolute').describe('The error that the trees minimise.'),
});
type Fitted = z.infer<typeof fitted>;

export class GBTRegressionModel extends EnsembleRegressionModel<typeof params, Fitted> {
  static readonly definition = { type: 'GBTRegressionModel', params, fitted };
}

/** Learns trees one after another, each to correct those before it, and takes their weighted sum. */
export class GBTRegressor extends Regressor<typeof params, GBTRegressionModel> {
  static readonly definition = { type: 'GBTRegressor', params, model: GBTRegressionModel };

  protected override outputs(schema: Schema): Schema {
    indicatorColumns(schema, this.params);
    return [...super.outputs(schema), ...treeOutputs(schema, this.params, 'vector')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    return fitBoosted(schema, this.params, () => 0);
  }
}
