import { z } from 'zod';
import { readOptions } from '../formats/read.js';
import { topicKeys } from './topic-source.js';

const path = z
  .string()
  .min(1)
  .describe('A file, a folder or a glob: relative to the recipe, or an s3:// URL.');

const table = readOptions
  .extend({ path: path.optional(), ...topicKeys })
  .refine(
    ({ path, topic }) => path === undefined || topic === undefined,
    'takes a path or a topic, not both.',
  )
  .refine(({ topic, since }) => topic !== undefined || since === undefined, 'takes since only with a topic.');

/** Where a table's rows are, and how to read them. */
export type TableSource = z.infer<typeof table>;

const queryTable = z.union([
  path,
  table.refine(({ path, topic }) => (path ?? topic) !== undefined, 'needs a path or a topic.'),
]);

export const sourceSchema = table
  .safeExtend({
    duckdb: z
      .string()
      .min(1)
      .optional()
      .describe("A query in DuckDB's SQL over `tables`, in place of a path."),
    tables: z
      .record(z.string().min(1), queryTable)
      .optional()
      .describe(
        "The query's tables, by name: each a path, or a path or a topic with options for reading it.",
      ),
  })
  .refine(
    ({ duckdb, tables }) => duckdb !== undefined || tables === undefined,
    'takes tables only with duckdb.',
  )
  .refine(
    ({ duckdb, tables, ...rest }) => duckdb === undefined || Object.keys(rest).length === 0,
    'takes nothing but tables beside duckdb. A path, a topic and options for reading go with each table.',
  );
