/* What all learners of amounts share. */
import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import { PassEstimator } from '../pipeline/estimator.js';
import { exampleColumns, type PredictorParams } from '../pipeline/examples.js';
import { Model } from '../pipeline/model.js';
import { predictionFields } from './regression-model.js';

export abstract class Regressor<P extends z.ZodType<PredictorParams>, M extends Model> extends PassEstimator<
  P,
  M
> {
  protected outputs(schema: Schema): Schema {
    exampleColumns(schema, this.params);
    return predictionFields(this.params);
  }
}
