import { z } from 'zod';
import { readOptions } from '../formats/read.js';
import { topicKeys } from './topic-source.js';

export const sourceSchema = readOptions
  .extend({
    path: z
      .string()
      .min(1)
      .optional()
      .describe('A file, a folder or a glob: relative to the recipe, or an s3:// URL.'),
    ...topicKeys,
  })
  .refine(
    ({ path, topic }) => path === undefined || topic === undefined,
    'takes a path or a topic, not both.',
  )
  .refine(({ topic, since }) => topic !== undefined || since === undefined, 'takes since only with a topic.');

/** Where a table's rows are, and how to read them. */
export type TableSource = z.infer<typeof sourceSchema>;
