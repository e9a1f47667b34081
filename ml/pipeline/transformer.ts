import { within } from '../../core/errors.js';
import { withFields, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { LogicalPlan } from '../plan/plan.js';
import { prefixedStep } from '../plan/prefixed-step.js';
import type { ColumnStep, PlanStep } from '../plan/step.js';
import { requireFrame } from './frame-argument.js';
import type { Params } from './nested.js';
import { overridden, Stage, type Overrides, type ParamsSchema } from './stage.js';

/** Starts what a step says of a row with its stage's name, and tells it the stage's label. */
function withStageName(step: ColumnStep, { type, params }: Stage): ColumnStep {
  const { labelCol } = params as Params;
  const named = prefixedStep(step, { skip: `${type} skipped the row: `, fail: `${type}: ` });
  return typeof labelCol === 'string' ? { ...named, labelCol } : named;
}

/** A stage that adds columns to a frame. */
export abstract class Transformer<P extends ParamsSchema = ParamsSchema> extends Stage<P> {
  /**
   * Checks the schema, and gives the steps that compute the new columns. Give independent columns a step each, so
   * that those which nobody needs are not computed. Before a pipeline is fitted, a vector's size may be unknown.
   */
  protected abstract steps(schema: Schema): PlanStep[];

  /** Lazy: the columns are checked now, and computed when an action needs them. */
  transform(frame: Frame, overrides?: Overrides<P>): Frame {
    requireFrame(frame, `${this.type}.transform`);
    return frame.with({ op: 'transform', by: overridden(this, overrides) });
  }

  transformSchema(schema: Schema): Schema {
    return LogicalPlan.of(schema).with(this.plan(schema)).schema;
  }

  /** @internal */
  plan(schema: Schema): PlanStep[] {
    return within(this.type, () => {
      const steps = this.steps(schema);
      const added = steps.flatMap((step) => ('run' in step ? step.outputs : []));
      withFields(schema, added);
      return steps.map((step) => ('run' in step ? withStageName(step, this) : step));
    });
  }
}

/** A stage that Spark would save as another, or with other params. */
export interface HasSparkCounterpart {
  /** The stage that gives the same columns in Spark. `schema` has every column of the whole model. */
  sparkCounterpart(schema: Schema): Transformer;
}
