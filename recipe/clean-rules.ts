import { z } from 'zod';
import { scalarType } from '../ml/columns/schema.js';
import { fillValue } from '../ml/frame/frame.js';
import { condition } from '../ml/plan/condition.js';

const columns = z.array(z.string());
const share = z.number().min(0).max(1);

function rekeyed(record: unknown, from: string, to: string): unknown {
  if (typeof record !== 'object' || record === null || !Object.hasOwn(record, from)) return record;
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key === from ? to : key, value]));
}

/** Zod drops a key called `__proto__`, which is a legal name for a column. So it passes through under another. */
export function byColumn<T>(value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  const [name, standIn] = ['__proto__', '\0__proto__'];
  return z
    .preprocess((given) => rekeyed(given, name, standIn), z.record(z.string(), value))
    .transform((record) => rekeyed(record, standIn, name) as Record<string, T>);
}

/** YAML makes a number of `1` and a boolean of `true`, and both are expressions. */
export const expressionText = z.union([z.string(), z.number(), z.boolean()]);

export const cleanRules = z
  .strictObject({
    maxMalformed: share.describe(
      'The share of rows that may be malformed, or fail a cast or a feature. They go to a rejects file.',
    ),
    select: columns.min(1).describe('The columns to keep, by their names in the source.'),
    rename: byColumn(z.string()).describe('New names, by old name. Later rules use the new.'),
    cast: byColumn(scalarType).describe('New types, by column.'),
    fillna: byColumn(fillValue).describe('What replaces a missing value, by column.'),
    dropShortWindows: z
      .boolean()
      .describe("Drops the rows with a window that reaches back past the source's earliest event."),
    dropna: z.union([z.boolean(), columns]).describe('Drops rows that lack any column, or any of these.'),
    filter: z.array(condition).describe('Keeps the rows that meet every one of these conditions.'),
    where: expressionText.describe('Keeps the rows for which this condition in Spark SQL is true.'),
    dropDuplicates: z
      .union([z.boolean(), columns.min(1)])
      .describe('Keeps the first of the rows that are equal in every column, or in these.'),
    sample: z
      .strictObject({
        fraction: share.positive().describe('The chance of each row to be kept.'),
        seed: z.int().default(0).describe('The same seed gives the same sample of the same data.'),
      })
      .describe('Keeps a random share of the rows.'),
  })
  .partial();

export type CleanRules = z.infer<typeof cleanRules>;
