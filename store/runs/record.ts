/* A run's folder, and its record as last written: what the run is, where it runs, and how it ended. */
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { storeBelow, type ObjectStore } from '../../infra/object-store/object-store.js';
import { readDocument } from '../documents.js';
import { trainResult, type TrainResult } from '../train-result.js';

export const RECORD = 'record.json';

const run = z.object({
  runId: z.string(),
  name: z.string(),
  job: z.string(),
  startedAt: z.iso.datetime(),
  /** The model's highest version when the run began. */
  afterVersion: z.int(),
  /** Work on this many bytes or more is spread over workers. */
  fanOutBytes: z.int().optional(),
  tunes: z.boolean().optional(),
  ifChanged: z.boolean().optional(),
});

/** What every step of a run is told. It holds ids and no data, so it is safe as a workflow's payload. */
export type Run = z.infer<typeof run>;

const place = z.union([z.object({ taskQueue: z.string() }), z.object({ host: z.string(), pid: z.int() })]);

/** On Temporal, or in one process. */
export type Place = z.infer<typeof place>;

const runRecord = run.extend({
  status: z.enum(['running', 'succeeded', 'refused', 'unchanged', 'failed', 'cancelled']),
  place,
  retriedAt: z.iso.datetime().optional(),
  endedAt: z.iso.datetime().optional(),
  result: trainResult.optional(),
  error: z.string().optional(),
  errorType: z.string().optional(),
});

export type RunRecord = z.infer<typeof runRecord>;

export type RunOutcome =
  | { status: 'succeeded' | 'refused' | 'unchanged'; result: TrainResult }
  | { status: 'failed' | 'cancelled'; error: string; errorType?: string };

export function runFolder(store: ObjectStore, runId: string): ObjectStore {
  if (/^[^./\\][^/\\]*$/.test(runId)) return storeBelow(store, `runs/${runId}`);
  throw new InputError(`${quote(runId)} cannot be a run's id: it must not start with a dot or hold a slash.`);
}

/** Where a run keeps its model between fitting and publishing. */
export function fittedFolder(store: ObjectStore, { runId }: Run): ObjectStore {
  return storeBelow(runFolder(store, runId), 'model');
}

export function runOf(record: RunRecord): Run {
  return run.parse(record);
}

/** The record as it was last written. `findRun` tells how the run stands. */
export function findRecord(store: ObjectStore, runId: string): Promise<RunRecord | undefined> {
  return readDocument(runFolder(store, runId), RECORD, runRecord);
}
