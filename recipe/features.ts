/* A recipe's `features`. A stored job sorts its keys, so nothing rests on the order in which they are written. */
import { z } from 'zod';
import { InputError } from '../core/errors.js';
import { readOptions, type ReadOptions } from '../formats/read.js';
import { featurePlace, type FeatureDefinition } from '../ml/feature/derived/definitions.js';
import { toJson } from '../ml/pipeline/json.js';
import { AGGREGATES } from '../ml/windows/aggregates/index.js';
import type { WindowFeature } from '../ml/windows/definition.js';
import { byColumn, expressionText } from './clean-rules.js';
import { lengthOfTime, durationMs } from './duration.js';

const column = z.string().min(1);
const columns = z.union([column, z.array(column).min(1)]);

const lookup = readOptions
  .extend({
    lookup: z.string().min(1).describe('The table: a path relative to the recipe, or an s3:// URL.'),
    by: columns.describe('The columns, paths or features that hold the key.'),
    key: columns.optional().describe("The table's key columns, where their names are not those in `by`."),
    take: column.describe("The table's column that gives the feature its value."),
  })
  .refine(
    ({ by, key = by }) => [by].flat().length === [key].flat().length,
    'must name as many columns in key as in by.',
  );

const aggregates = z
  .object({
    count: expressionText.describe("Counts the events that have this value, or with '*' all of them."),
    sum: expressionText.describe('The sum of this expression.'),
    avg: expressionText.describe('The mean of this expression.'),
    min: expressionText.describe('The least value of this expression.'),
    max: expressionText.describe('The greatest value of this expression.'),
    stddev: expressionText.describe('The standard deviation of this expression, as of a sample.'),
    first: expressionText.describe('The earliest value of this expression.'),
    last: expressionText.describe('The latest value of this expression.'),
    countDistinct: expressionText.describe('Counts the distinct values of this expression.'),
  })
  .partial();

const window = z
  .strictObject({
    ...aggregates.shape,
    by: columns.describe('The columns, paths or features that hold the key.'),
    over: lengthOfTime
      .refine((text) => durationMs(text) !== 0, 'must be longer than 0.')
      .describe('How long the window is, such as 1h or 7d.'),
    delay: lengthOfTime.optional().describe('How long before the event the window ends.'),
    where: expressionText.optional().describe('Covers only the events for which this condition is true.'),
  })
  .refine(
    (given) => AGGREGATES.filter((aggregate) => given[aggregate] !== undefined).length === 1,
    `must have exactly one of ${AGGREGATES.join(', ')}.`,
  );

/** Each kind but an expression is an object, and is known by a key that it alone has. */
export const featuresSchema = byColumn(z.union([expressionText, lookup, window])).refine(
  (features) => !Object.hasOwn(features, ''),
  'has one with an empty name.',
);

export type RecipeFeatures = z.infer<typeof featuresSchema>;
export type RecipeLookup = z.infer<typeof lookup>;

export interface LookupSource {
  /** As the recipe writes it. */
  readonly path: string;
  readonly options: ReadOptions;
}

/** By name. */
export function featureEntries(features: RecipeFeatures = {}): [string, RecipeFeatures[string]][] {
  return Object.entries(features).sort(([left], [right]) => (left < right ? -1 : 1));
}

export function lookupSourceOf({ lookup: path, by, key, take, ...options }: RecipeLookup): LookupSource {
  return { path, options };
}

/** Equal for lookups that read the same table in the same way. */
export function lookupSourceKey({ path, options }: LookupSource): string {
  return JSON.stringify([path, toJson(options)]);
}

/** The distinct tables that a recipe's lookups read, in an order that is the same wherever it is parsed. */
export function lookupTablesOf({ features }: { readonly features?: RecipeFeatures }): LookupSource[] {
  const tables = featureEntries(features).flatMap(([, feature]) =>
    typeof feature === 'object' && 'lookup' in feature ? lookupSourceOf(feature) : [],
  );
  return [...new Map(tables.map((table) => [lookupSourceKey(table), table])).values()];
}

function windowOf(name: string, given: z.infer<typeof window>, time: string | undefined): WindowFeature {
  if (time === undefined)
    throw new InputError(
      `${featurePlace(name)} is a window, so the recipe needs "time". Add it at the top, with the column that holds each event's time.`,
    );
  const [aggregate] = AGGREGATES.filter((each) => given[each] !== undefined);
  const of = String(given[aggregate]);
  const { by, over, delay = '0s', where } = given;
  return {
    kind: 'window',
    name,
    aggregate,
    ...(!(aggregate === 'count' && of.trim() === '*') && { of }),
    ...(where !== undefined && { where: String(where) }),
    by: [by].flat(),
    time,
    overMs: durationMs(over),
    delayMs: durationMs(delay),
  };
}

/** The features as a model holds them, by name. A lookup's table is its place in `lookupTablesOf`. */
export function definitionsOf(recipe: {
  readonly features?: RecipeFeatures;
  readonly time?: string;
}): FeatureDefinition[] {
  const tables = lookupTablesOf(recipe).map(lookupSourceKey);
  return featureEntries(recipe.features).map(([name, feature]) => {
    if (typeof feature !== 'object') return { kind: 'expression', name, text: String(feature) };
    if (!('lookup' in feature)) return windowOf(name, feature, recipe.time);
    const { by, key = by, take } = feature;
    const table = tables.indexOf(lookupSourceKey(lookupSourceOf(feature)));
    return { kind: 'lookup', name, table, by: [by].flat(), key: [key].flat(), take };
  });
}
