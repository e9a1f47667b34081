/* A run's account of its rows: what it read and how, and what became of each row that it did not keep. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { encodeDocument, readDocument } from '../documents.js';
import { account, type Account } from '../train-result.js';
import { runFolder } from './record.js';

/** A step writes a part of its own, so that a late attempt of ingest cannot undo what clean wrote. */
const STEPS = ['ingest', 'clean'] as const;

/** Rows of a dataset that were rejected, as lines of JSON in objects beside it. */
export const rejected = z.object({
  keys: z.array(z.string()),
  rows: z.int(),
  /** Where the first is, and what is wrong with it. */
  first: z.string().optional(),
});

export type Rejected = z.infer<typeof rejected>;

const part = account.extend({
  rejected: z.array(rejected.extend({ file: z.string().optional() })).default([]),
});

export type AccountPart = z.infer<typeof part>;

export function writeAccount(
  store: ObjectStore,
  runId: string,
  step: (typeof STEPS)[number],
  content: AccountPart,
): Promise<void> {
  return runFolder(store, runId).put(`accounts/${step}.json`, encodeDocument(content));
}

export function readAccountPart(
  store: ObjectStore,
  runId: string,
  step: (typeof STEPS)[number],
): Promise<AccountPart | undefined> {
  return readDocument(runFolder(store, runId), `accounts/${step}.json`, part);
}

/** As far as the run has come. */
export async function readAccount(store: ObjectStore, runId: string): Promise<Account> {
  const [ingest, clean] = await Promise.all(STEPS.map((step) => readAccountPart(store, runId, step)));
  const removed = { ...ingest?.removed, ...clean?.removed };
  const rejects = clean?.rejects ?? ingest?.rejects;
  const short = clean?.features?.flatMap((feature) => feature.short ?? []) ?? [];
  // The rows for which any window is short are those for which the longest is.
  const ofWindows = short.length > 0 && { shortWindows: Math.max(...short) };
  return { source: ingest?.source, removed, rejects, features: clean?.features, ...ofWindows };
}
