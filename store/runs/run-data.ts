/* The data that a run has stored so far, for those who only look at it. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { CorruptError, MANIFEST, readDocument } from '../documents.js';
import { readResult } from './steps.js';

const dataset = z.object({ id: z.string(), rows: z.int() });
const sides = z.object({ train: dataset, test: dataset.optional() });
const layout = z.object({ partitions: z.array(z.object({ rows: z.int() })) });

export type RunData = Partial<Record<'source' | 'train' | 'test', z.infer<typeof dataset>>>;

/** What ingest and split gave, if they have ended. A version's manifest says the same of a run that made one. */
export async function readRunData(store: ObjectStore, runId: string): Promise<RunData> {
  const [source, split] = await Promise.all([
    readResult(store, runId, 'ingest', dataset),
    readResult(store, runId, 'split', sides),
  ]);
  return { source, ...split };
}

/** The rows in each of a dataset's partitions. */
export async function partitionRows(store: ObjectStore, id: string): Promise<number[]> {
  const key = `datasets/${id}/${MANIFEST}`;
  const found = await readDocument(store, key, layout);
  if (found) return found.partitions.map(({ rows }) => rows);
  throw new CorruptError(`${store.locate(key)} is missing.`);
}
