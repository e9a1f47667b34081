import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { within } from '../../core/errors.js';
import type { Partition } from '../columns/column.js';
import type { ColumnType, Schema } from '../columns/schema.js';
import { PassEstimator, type Estimator } from '../pipeline/estimator.js';
import { noRowsError } from '../pipeline/examples.js';
import type { Json } from '../pipeline/json.js';
import { Model } from '../pipeline/model.js';
import { labelCol } from '../pipeline/params.js';
import type { ParamsSchema } from '../pipeline/stage.js';
import type { PlanStep } from '../plan/step.js';
import { singlePass, type Fit } from '../runner/fit.js';
import { Inputs, inputType, type Input, type InputType, type InputValue } from './inputs.js';
import { plainData } from './plain.js';
import {
  calling,
  paramsOf,
  register,
  specSchema,
  syncFunction,
  type AnySpec,
  type ColumnParams,
  type ColumnShape,
  type NoParams,
  type OwnParams,
  type Spec,
} from './spec.js';
import { customStep, declaredInputs, outputField } from './step.js';

interface Learning<Value, Label, Params, Summary, Fitted> {
  /** Sums up the rows of one partition, of which there is at least one. The summary is copied by `structuredClone`. */
  readonly summarize: (
    values: Value[],
    context: { readonly params: Params; readonly labels: Label[] },
  ) => Summary;
  /** Joins two summaries. `left` covers the earlier rows, and either may be reused. */
  readonly merge: (left: NoInfer<Summary>, right: NoInfer<Summary>) => NoInfer<Summary>;
  /** Gives what the model keeps, as data that JSON can hold. */
  readonly finish: (total: NoInfer<Summary>, context: { readonly params: Params }) => Fitted;
}

type AnyEstimatorSpec = AnySpec &
  Learning<unknown, unknown, object, unknown, unknown> & { readonly label?: InputType };

type LabelShape<L> = [L] extends [never] ? unknown : { labelCol: z.ZodDefault<z.ZodString> };

/** The model of a custom estimator. */
export declare abstract class CustomModel<P extends ParamsSchema, Fitted> extends Model<P, Fitted> {
  /** What `finish` gave. */
  readonly fitted: Fitted;
}

export type EstimatorClass<Shape extends z.ZodRawShape, Fitted> = new (
  params: z.input<z.ZodObject<Shape>>,
) => Estimator<z.ZodObject<Shape>, CustomModel<z.ZodObject<Shape>, Fitted>>;

const estimatorSpec = specSchema.safeExtend({
  label: inputType.optional(),
  summarize: syncFunction,
  merge: syncFunction,
  finish: syncFunction,
});

/** One pass. A partial is a list of one summary, or of none where no row was whole. */
function customFit(
  spec: AnyEstimatorSpec,
  params: ColumnParams & { labelCol?: string },
  schema: Schema,
): Fit<Json> {
  const inputs = declaredInputs(spec, params, schema);
  const label = spec.label && new Inputs(schema, [params.labelCol ?? ''], spec.label);

  function map({ rows, columns }: Partition): unknown[] {
    const [readValue, readLabel] = [inputs.reader(columns), label?.reader(columns.slice(-1))];
    const [values, labels]: unknown[][] = [[], []];
    for (let row = 0; row < rows; row++) {
      const [value, rowLabel] = [readValue(row), readLabel?.(row)];
      if (value === undefined || (readLabel && rowLabel === undefined)) continue;
      values.push(value);
      if (readLabel) labels.push(rowLabel);
    }
    // Copied on every runner, so that what would not survive the way to a thread fails on small data too.
    return values.length === 0
      ? []
      : [calling('summarize', () => structuredClone(spec.summarize(values, { params, labels })))];
  }

  return singlePass({
    columns: [...inputs.names, ...(label?.names ?? [])],
    map,
    merge: (left, right) =>
      left.length === 0 || right.length === 0
        ? [...left, ...right]
        : [within(spec.type, () => calling('merge', () => spec.merge(left[0], right[0])))],
    finish(total) {
      if (total.length === 0) throw noRowsError();
      return plainData(
        calling('finish', () => spec.finish(total[0], { params })),
        ['fitted'],
      );
    },
  });
}

/**
 * Makes the class of an estimator that learns in one pass. Recipes and saved models know it by its `type`.
 *
 * @example
 * ```ts
 * import { defineEstimator, Frame } from 'millrace';
 *
 * const ShareOfTotal = defineEstimator({
 *   type: 'ShareOfTotal',
 *   input: 'double',
 *   output: 'double',
 *   summarize: (values) => values.reduce((sum, value) => sum + value),
 *   merge: (left, right) => left + right,
 *   finish: (total) => ({ total }),
 *   transform: (value, { fitted }) => value / fitted.total,
 * });
 * const sales = Frame.fromRows([{ sold: 1 }, { sold: 3 }]);
 * const model = await new ShareOfTotal({ inputCol: 'sold', outputCol: 'share' }).fit(sales);
 * console.log(model.fitted); // { total: 4 }
 * console.log(await model.transform(sales).collect(1)); // [ { sold: 1, share: 0.25 } ]
 * ```
 */
export function defineEstimator<
  const I extends Input,
  O extends ColumnType,
  Summary,
  Fitted,
  Shape extends z.ZodRawShape = NoParams,
  L extends InputType = never,
>(
  spec: Spec<I, O, Shape, { readonly params: OwnParams<Shape>; readonly fitted: Fitted }> &
    Learning<InputValue<I>, InputValue<L>, OwnParams<Shape>, Summary, Fitted> & {
      /** The type of `labelCol`, which only the fit reads. */
      readonly label?: L;
    },
): EstimatorClass<ColumnShape<I> & LabelShape<L> & Shape, Fitted> {
  checked(estimatorSpec, spec, 'defineEstimator');
  const untyped = spec as unknown as AnyEstimatorSpec;
  const params = paramsOf(untyped, spec.label && { labelCol });
  const fitted = z.unknown().transform((saved) => plainData(saved, ['fitted']));

  class FittedModel extends Model<typeof params, Json> {
    static readonly definition = { type: `${spec.type}Model`, params, fitted };

    protected steps(schema: Schema): PlanStep[] {
      const context = { params: this.params, fitted: this.fitted };
      return [customStep(untyped, schema, context)];
    }
  }

  class CustomEstimator extends PassEstimator<typeof params, FittedModel> {
    static readonly definition = { type: spec.type, params, model: FittedModel };

    protected outputs(schema: Schema): Schema {
      this.passes(schema);
      return [outputField(untyped, this.params.outputCol, declaredInputs(untyped, this.params, schema))];
    }

    passes(schema: Schema): Fit<Json> {
      return customFit(untyped, this.params, schema);
    }
  }
  return register(CustomEstimator) as EstimatorClass<ColumnShape<I> & LabelShape<L> & Shape, Fitted>;
}
