/* The line of JSON that Spark saves for each stage, and the params in it. */
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote } from '../../core/errors.js';
import type { Params } from '../../ml/pipeline/nested.js';
import type { StageDefinition } from '../../ml/pipeline/stage.js';

export const CLASS_PREFIX = 'org.apache.spark.ml.';
const KNOWN_VERSION = /^(2\.4|[34]\.\d+)(\.|$)/;
/** What we write: Spark 3.5 and 4 both read this layout. */
const WRITTEN_VERSION = '3.5.0';

const paramMap = z.record(z.string(), z.unknown());
const metadata = z.looseObject({
  class: z.string(),
  uid: z.string(),
  sparkVersion: z.string(),
  paramMap,
  defaultParamMap: paramMap.default({}),
});
export type Metadata = z.infer<typeof metadata>;

export function parseSparkJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${what} is not valid JSON. Copy it again.`);
  }
}

export function parseMetadata(text: string): Metadata {
  return checked(metadata, parseSparkJson(text, 'metadata'), 'metadata');
}

export function versionProblem({ sparkVersion }: Metadata): string | undefined {
  if (KNOWN_VERSION.test(sparkVersion)) return undefined;
  return `Spark ${quote(sparkVersion)} saved it, and only the formats of 2.4, 3 and 4 are known. Save it with one of those.`;
}

const MAY_BE_INFINITE = ['splits', 'splitsArray', 'p', 'missingValue'];
const IN_ANY_CASE = ['impurity', 'lossType', 'family', 'featureSubsetStrategy'];
/** We refuse these in a fit, but they have done their work once there is a model. */
const FIT_ONLY = /^((lower|upper)BoundsOn|collectSubModels$)/;

function withInfinities(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withInfinities);
  return value === 'Inf' ? Infinity : value === '-Inf' ? -Infinity : value;
}

export function importedValue(name: string, value: unknown): unknown {
  if (MAY_BE_INFINITE.includes(name)) return withInfinities(value);
  if (IN_ANY_CASE.includes(name) && typeof value === 'string') return value.toLowerCase();
  // Spark's seeds have 64 bits. Our random numbers are our own, so any number will do.
  return name === 'seed' && typeof value === 'number' && !Number.isSafeInteger(value)
    ? value % 2 ** 31
    : value;
}

function shapeOf({ params }: StageDefinition): Partial<Record<string, z.ZodType>> {
  return (params as z.ZodObject).shape;
}

function defaultOf(definition: StageDefinition, name: string): unknown {
  const shape = shapeOf(definition);
  return Object.hasOwn(shape, name) ? shape[name]?.safeParse(undefined).data : undefined;
}

export function isDefault(definition: StageDefinition, name: string, value: unknown): boolean {
  return isDeepStrictEqual(value, defaultOf(definition, name));
}

/** The saved defaults count, since they may not be today's. One that has no counterpart here only tunes Spark. */
export function importedParams(
  { paramMap: set, defaultParamMap }: Metadata,
  definition: StageDefinition,
): Params {
  const defaults = Object.entries(defaultParamMap).filter(([name]) =>
    name === 'outputCol' ? !('outputCols' in set) : defaultOf(definition, name) !== undefined,
  );
  const entries = [...defaults, ...Object.entries(set)].filter(
    ([name]) => !(definition.fitted && FIT_ONLY.test(name)),
  );
  const params = Object.fromEntries(entries.map(([name, value]) => [name, importedValue(name, value)]));
  // Spark 2.4 saved a boosted classifier as "gini", though its trees are regression trees.
  if (definition.type.startsWith('GBT')) delete params.impurity;
  return params;
}

const jsonSchema = z.object({
  type: z.unknown().optional(),
  items: z.object({ type: z.unknown().optional() }).optional(),
});

function isWhole(definition: StageDefinition, name: string): boolean {
  const param = shapeOf(definition)[name] ?? z.unknown();
  const { type, items } = jsonSchema.parse(z.toJSONSchema(param, { io: 'input', unrepresentable: 'any' }));
  return name === 'seed' || type === 'integer' || items?.type === 'integer';
}

/** Spark refuses 1 for a double, and 1.0 for an int. */
function valueText(value: unknown, whole: boolean): string {
  if (Array.isArray(value)) return `[${value.map((item) => valueText(item, whole)).join(',')}]`;
  if (typeof value !== 'number') return JSON.stringify(value);
  if (!Number.isFinite(value)) return `"${String(value).replace('Infinity', 'Inf')}"`;
  return whole ? String(BigInt.asIntN(64, BigInt(value))) : String(value).replace(/^-?\d+$/, '$&.0');
}

interface Written {
  /** Below `org.apache.spark.ml`. */
  readonly className: string;
  readonly uid: string;
  readonly definition?: StageDefinition;
  readonly params?: Params;
  readonly more?: object;
}

/** A default is saved as one, since Spark refuses some pairs of params that are both set. */
export function metadataText({ className, uid, definition, params = {}, more }: Written): string {
  const mapText = (ofDefaults: boolean): string =>
    Object.entries(params)
      .filter(
        ([name, value]) =>
          value !== undefined && ofDefaults === (!!definition && isDefault(definition, name, value)),
      )
      .map(([name, value]) => `"${name}":${valueText(value, !!definition && isWhole(definition, name))}`)
      .join(',');
  const head = JSON.stringify({
    class: CLASS_PREFIX + className,
    timestamp: Date.now(),
    sparkVersion: WRITTEN_VERSION,
    uid,
    ...more,
  });
  return `${head.slice(0, -1)},"paramMap":{${mapText(false)}},"defaultParamMap":{${mapText(true)}}}`;
}
