/* A schedule lives on Temporal. Its mark in the store keeps its job from being pruned, even with Temporal out of reach. */
import pMap from 'p-map';
import { z } from 'zod';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { encodeDocument, readDocument } from '../documents.js';

const keyOf = (job: string): string => `schedules/${job}.json`;

export function markJob(store: ObjectStore, job: string, scheduleId: string): Promise<void> {
  return store.put(keyOf(job), encodeDocument({ scheduleId }));
}

export function unmarkJob(store: ObjectStore, job: string): Promise<void> {
  return store.delete(keyOf(job));
}

export function isMarked(store: ObjectStore, job: string): Promise<boolean> {
  return store.has(keyOf(job));
}

export async function markedJobs(store: ObjectStore): Promise<string[]> {
  return (await store.list('schedules'))
    .filter((name) => name.endsWith('.json'))
    .map((name) => name.replace(/\.json$/, ''));
}

export async function markedSchedules(store: ObjectStore): Promise<string[]> {
  const mark = z.object({ scheduleId: z.string() });
  const marks = await pMap(await markedJobs(store), (job) => readDocument(store, keyOf(job), mark), {
    concurrency: PARALLEL_CALLS,
  });
  return marks.flatMap((found) => found?.scheduleId ?? []);
}
