/* The data that a run has stored so far, for those who only look at it. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { readResult } from './results.js';

const dataset = z.object({ id: z.string(), rows: z.int() });
const sides = z.object({ train: dataset, test: dataset.optional() });

export type RunData = Partial<Record<'source' | 'train' | 'test', z.infer<typeof dataset>>>;

/** What ingest and split gave, if they have ended. A version's manifest says the same of a run that made one. */
export async function readRunData(store: ObjectStore, runId: string): Promise<RunData> {
  const [source, split] = await Promise.all([
    readResult(store, runId, 'ingest', dataset),
    readResult(store, runId, 'split', sides),
  ]);
  return { source, ...split };
}
