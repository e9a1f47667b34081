import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import type { Fit } from '../runner/fit.js';
import { indicatorColumns } from '../tree/binning/hold-out.js';
import { fitBoosted } from '../tree/boosting/fit-boosted.js';
import { treeOutputs } from '../tree/growing/outputs.js';
import { GBTRegressionModel } from './gbt-model.js';
import { Regressor } from './regressor.js';

const { params } = GBTRegressionModel.definition;
type Fitted = z.infer<typeof GBTRegressionModel.definition.fitted>;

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
