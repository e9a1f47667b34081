import type { z } from 'zod';
import { within } from '../../core/errors.js';
import { fieldOf, withFields, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import type { Fit } from '../runner/fit.js';
import { requireFrame } from './frame-argument.js';
import type { Model, ModelClass } from './model.js';
import { runFit } from './run-fit.js';
import { definitionOf, overridden, Stage, standingFor, type Overrides, type ParamsSchema } from './stage.js';
import { trainingFields } from './training-fields.js';

/** A stage that learns a model from a frame. */
export abstract class Estimator<
  P extends ParamsSchema = ParamsSchema,
  M extends Model = Model,
> extends Stage<P> {
  /** The overrides hold for this fit, and for the model that it gives. */
  abstract fit(frame: Frame, overrides?: Overrides<P>): Promise<M>;

  /** Checks the schema without reading data, and gives the one that the model will produce. */
  abstract transformSchema(schema: Schema): Schema;

  /** @internal The params that make a threshold, which is about class 1, say the same of class 0. */
  mirroredThreshold?(): Partial<z.input<P>>;
}

type FittedOf<M> = M extends Model<ParamsSchema, infer Fitted> ? Fitted : never;

/** An estimator that learns by passes over the partitions, and so runs inline and on threads alike. */
export abstract class PassEstimator<P extends ParamsSchema, M extends Model> extends Estimator<P, M> {
  /** Checks the schema, and gives the fields that the model will add, as far as they are known before the fit. */
  protected abstract outputs(schema: Schema): Schema;

  /** @internal Must depend on the params and the schema alone: each thread calls it for itself. */
  abstract passes(schema: Schema): Fit<FittedOf<M>>;

  /** The columns that the model is told it was fitted on. They are those that the passes read, unless some need no reading. */
  protected trainingColumns(schema: Schema): readonly string[] {
    return this.passes(schema).columns;
  }

  transformSchema(schema: Schema): Schema {
    return within(this.type, () => withFields(schema, this.outputs(schema)));
  }

  async fit(frame: Frame, overrides?: Overrides<P>): Promise<M> {
    if (overrides !== undefined) return overridden(this, overrides).fit(frame);
    requireFrame(frame, `${this.type}.fit`);
    const { schema } = frame;
    this.transformSchema(schema);
    const fitted = await runFit(frame, this);
    const read = [...new Set(this.trainingColumns(schema))].map((name) => fieldOf(schema, name));
    const modelClass = definitionOf(this).model as ModelClass<M> | undefined;
    if (!modelClass) throw new TypeError(`the definition of ${this.type} names no model`);
    return standingFor(this, new modelClass(this.params, fitted, { schema: trainingFields(frame, read) }));
  }
}
