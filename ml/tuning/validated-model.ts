/* What the models of CrossValidator and TrainValidationSplit share: the search's params, and its best model. */
import { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import { Estimator } from '../pipeline/estimator.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { Model } from '../pipeline/model.js';
import { sparkOnly } from '../pipeline/params.js';
import { Override } from '../pipeline/stage.js';
import type { PlanStep } from '../plan/step.js';
import { addressed } from './addresses.js';

const overrides = z.array(z.instanceof(Override));

export const validatorParams = {
  estimator: z
    .custom<Estimator>((stage) => stage instanceof Estimator, 'must be an estimator or a pipeline.')
    .describe('What is tuned.'),
  estimatorParamMaps: z
    .array(z.union([overrides, z.record(z.string(), z.unknown())]))
    .min(1)
    .describe(
      'The settings to try: what ParamGridBuilder builds, or objects such as { "LogisticRegression.regParam": 0.1 }.',
    ),
  evaluator: z
    .custom<Evaluator>((stage) => stage instanceof Evaluator, 'must be an evaluator.')
    .describe('What the settings are judged by.'),
  seed: z.int().default(0).describe('Decides which rows are held out.'),
  parallelism: sparkOnly(z.int().positive()),
  collectSubModels: z
    .literal(false, 'is not supported. Fit the estimator with each map of params instead.')
    .default(false)
    .describe('Only false is supported.'),
};

export type ValidatorParams = z.output<z.ZodObject<typeof validatorParams>>;

/** For `overwrite`: a stage's params are plain data, so overrides become addresses. */
export function withAddresses<P extends ValidatorParams>(params: P): P {
  const maps = params.estimatorParamMaps.map((map) =>
    Array.isArray(map) ? addressed(params.estimator, map) : map,
  );
  return { ...params, estimatorParamMaps: maps };
}

export const bestModelParam = z
  .custom<Model>((stage) => stage instanceof Model, 'must be a model.')
  .describe('The best setting, fitted on all rows.');

export abstract class ValidatedModel<P extends z.ZodType<{ bestModel: Model }>, Fitted> extends Model<
  P,
  Fitted
> {
  get bestModel(): Model {
    return this.params.bestModel;
  }

  protected steps(schema: Schema): PlanStep[] {
    return this.bestModel.plan(schema);
  }

  /** @internal The best model has already checked its steps, and put its name in their errors. */
  override plan(schema: Schema): PlanStep[] {
    return this.steps(schema);
  }
}
