/* What a custom transformer and a custom estimator both declare. */
import { z } from 'zod';
import { InputError, within } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import { columnType, type ColumnType } from '../columns/schema.js';
import type { SparseVector } from '../columns/values.js';
import { inputCol, outputCol } from '../pipeline/params.js';
import { addCustomStage, findClass, withModel } from '../pipeline/registry.js';
import type { StageClass } from '../pipeline/stage.js';
import { inputType, type Input, type InputValue } from './inputs.js';
import { plainData } from './plain.js';
// A custom stage may take no built-in stage's type.
import '../catalogue/scoring-catalogue.js';

interface OutputValues {
  boolean: boolean;
  int: number;
  double: number;
  string: string;
  timestamp: Date;
  strings: readonly string[];
  vector: readonly number[] | Float64Array | SparseVector;
}

export interface Spec<I extends Input, O extends ColumnType, Shape extends z.ZodRawShape, Context> {
  /** The stage's name in recipes and in saved models. */
  readonly type: string;
  /** Params of its own, each a zod schema. */
  readonly params?: Shape;
  /** The type of `inputCol`, or a list with the type of each of `inputCols`. */
  readonly input: I;
  /** The type of `outputCol`. */
  readonly output: O;
  /** The length of an output vector. By default it is `inputSize`, the length of the first input vector. */
  readonly size?: number | ((context: NoInfer<Context> & { readonly inputSize: number }) => number);
  /** One row's output, or null for a missing value. It must depend on its arguments alone. */
  readonly transform: (value: InputValue<I>, context: NoInfer<Context>) => NoInfer<OutputValues[O]> | null;
}

/** A spec once its types have done their work. */
export interface AnySpec extends Pick<
  Spec<Input, ColumnType, z.ZodRawShape, object>,
  'type' | 'params' | 'input' | 'output' | 'size'
> {
  readonly transform: (value: unknown, context: object) => unknown;
}

export type ColumnShape<I> = (I extends string
  ? { inputCol: z.ZodString }
  : { inputCols: z.ZodArray<z.ZodString> }) & { outputCol: z.ZodString };

// eslint-disable-next-line @typescript-eslint/no-generated-empty-object-type -- it adds no key to a shape
export type NoParams = Record<never, never>;

export type OwnParams<Shape extends z.ZodRawShape> = Readonly<z.output<z.ZodObject<Shape>>>;

export interface ColumnParams {
  readonly inputCol?: string;
  readonly inputCols?: readonly string[];
  readonly outputCol: string;
}

const RESERVED = ['type', 'inputCol', 'inputCols', 'outputCol', 'labelCol'];

export const syncFunction = z.custom(
  (given) => typeof given === 'function' && given.constructor.name !== 'AsyncFunction',
  'must be a function that is not async.',
);

export const specSchema = z
  .strictObject({
    type: z.string().regex(/^[a-z]\w*$/i, 'must be a name such as "WordCount".'),
    params: z
      .record(
        z.string(),
        z.instanceof(z.ZodType, { error: 'must be a schema of zod 4, such as z.number().' }),
      )
      .refine((own) => !RESERVED.some((name) => name in own), `must not be named ${RESERVED.join(', ')}.`)
      .optional(),
    input: z.union(
      [inputType, z.array(inputType).min(1)],
      `must be one of these, or a list of them: ${inputType.options.join(', ')}.`,
    ),
    output: columnType,
    size: z.union([z.int().nonnegative(), syncFunction]).optional(),
    transform: syncFunction,
  })
  .refine(
    ({ output, size }) => output === 'vector' || size === undefined,
    'size is only for a vector output.',
  )
  .refine(
    ({ input, output, size }) => output !== 'vector' || size !== undefined || /vector/i.test(String(input)),
    'a vector output needs a size, as no input is a vector.',
  );

export function paramsOf(
  { type, input, params }: AnySpec,
  more: z.ZodRawShape = {},
): z.ZodType<ColumnParams> {
  const inputs: z.ZodRawShape =
    typeof input === 'string'
      ? { inputCol }
      : { inputCols: z.array(z.string()).length(input.length).describe('The columns to read.') };
  const shape: z.ZodRawShape = { ...inputs, outputCol, ...more, ...params };
  const schema = z
    .strictObject(shape)
    .overwrite((given) => within(type, () => plainData(given, [])) as typeof given);
  return schema as z.ZodType as z.ZodType<ColumnParams>;
}

/** Makes the class known by its type, to recipes and to saved models. */
export function register(stage: StageClass): unknown {
  for (const each of withModel(stage)) {
    const { type } = each.definition;
    if (findClass(type)) throw new InputError(`there is a stage named ${type} already. Choose another type.`);
    Object.defineProperty(each, 'name', { value: type });
  }
  addCustomStage(stage);
  return stage;
}

export function thrownBy(name: string, error: unknown): string {
  return `its ${name} function threw: ${error instanceof Error ? error.message : String(error)}`;
}

/** Calls a user's function. It would fail the same way on a retry, so whatever it throws is an InputError. */
export function calling<T>(name: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    rethrowOutOfMemory(error);
    throw new InputError(thrownBy(name, error), { cause: error });
  }
}
