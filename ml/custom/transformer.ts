import type { z } from 'zod';
import { checked } from '../../core/checked.js';
import type { ColumnType, Schema } from '../columns/schema.js';
import { Transformer } from '../pipeline/transformer.js';
import type { PlanStep } from '../plan/step.js';
import type { Input } from './inputs.js';
import {
  paramsOf,
  register,
  specSchema,
  type AnySpec,
  type ColumnShape,
  type NoParams,
  type OwnParams,
  type Spec,
} from './spec.js';
import { customStep } from './step.js';

export type TransformerClass<Shape extends z.ZodRawShape> = new (
  params: z.input<z.ZodObject<Shape>>,
) => Transformer<z.ZodObject<Shape>>;

/**
 * Makes a transformer's class from a function of one row. Recipes and saved models know it by its `type`.
 *
 * @example
 * ```ts
 * import { defineTransformer, Frame } from 'millrace';
 *
 * const TextLength = defineTransformer({
 *   type: 'TextLength',
 *   input: 'string',
 *   output: 'int',
 *   transform: (text) => text.length,
 * });
 * const stage = new TextLength({ inputCol: 'text', outputCol: 'length' });
 * const measured = stage.transform(Frame.fromRows([{ text: 'four' }]));
 * console.log(await measured.collect()); // [ { text: 'four', length: 4 } ]
 * ```
 */
export function defineTransformer<
  const I extends Input,
  O extends ColumnType,
  Shape extends z.ZodRawShape = NoParams,
>(spec: Spec<I, O, Shape, { readonly params: OwnParams<Shape> }>): TransformerClass<ColumnShape<I> & Shape> {
  checked(specSchema, spec, 'defineTransformer');
  const untyped = spec as unknown as AnySpec;
  const params = paramsOf(untyped);

  class CustomTransformer extends Transformer<typeof params> {
    static readonly definition = { type: spec.type, params };

    protected steps(schema: Schema): PlanStep[] {
      return [customStep(untyped, schema, { params: this.params })];
    }
  }
  return register(CustomTransformer) as TransformerClass<ColumnShape<I> & Shape>;
}
