/* How each of a run's steps is going, for people to read. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { encodeDocument, isUnreadable, readDocument, unlessCorrupt } from '../documents.js';
import { runFolder } from './record.js';

const stepRecord = z.object({
  step: z.string(),
  /** `spread` while other workers have its work. */
  status: z.enum(['running', 'spread', 'succeeded', 'failed', 'cancelled']),
  attempts: z.int(),
  startedAt: z.iso.datetime(),
  /** When the step ended, or last showed life. */
  updatedAt: z.iso.datetime(),
  /** How much of the time between those two went by between attempts. */
  idleSeconds: z.number().optional(),
  progress: z.string().optional(),
  rows: z.int().optional(),
  warnings: z.array(z.string()).optional(),
  /** The last failure, even if a later attempt succeeded. */
  error: z.string().optional(),
});

export type StepRecord = z.infer<typeof stepRecord>;

export function readStep(store: ObjectStore, runId: string, step: string): Promise<StepRecord | undefined> {
  return readDocument(runFolder(store, runId), `steps/${step}.json`, stepRecord).catch(unlessCorrupt);
}

export function writeStep(store: ObjectStore, runId: string, record: StepRecord): Promise<void> {
  return runFolder(store, runId).put(`steps/${record.step}.json`, encodeDocument(record));
}

/** Those that can be read, in the order that they began. */
export async function readSteps(store: ObjectStore, runId: string): Promise<StepRecord[]> {
  const names = await runFolder(store, runId).list('steps');
  const steps = await Promise.all(
    names.map((name) =>
      readStep(store, runId, name.replace(/\.json$/, '')).catch((error: unknown): undefined => {
        if (!isUnreadable(error)) throw error;
      }),
    ),
  );
  return steps
    .filter((step) => step !== undefined)
    .sort((a, b) => Date.parse(a.startedAt) - Date.parse(b.startedAt));
}

/** A search and the last fit may give the same warning. */
export function warningsOf(steps: readonly Pick<StepRecord, 'warnings'>[]): string[] {
  return [...new Set(steps.flatMap(({ warnings = [] }) => warnings))];
}
