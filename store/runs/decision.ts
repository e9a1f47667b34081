/*
 * One write decides a run: its move of the live pointer, or else the verdict that keeps its version back, or the
 * finding that nothing has changed. Every later write only tells of that, and may fail or never happen. So what such
 * a run came to is read from the deciding write itself.
 */
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { MANIFEST } from '../documents.js';
import { moveOfRun } from '../models/live.js';
import { claimantOf, findVersion, readVerdict, type VersionManifest } from '../models/versions.js';
import { measures, trainResult, type TrainResult } from '../train-result.js';
import { readAccount } from './accounts.js';
import { fittedFolder, type Run } from './record.js';
import { readResult } from './results.js';

export interface Decision {
  readonly result: TrainResult;
  /** As near as the store tells. */
  readonly at: string;
}

/** The version that the run has published, if it got that far. Numbers are claimed in order, with no gaps. */
export async function publishedBy(store: ObjectStore, run: Run): Promise<VersionManifest | undefined> {
  if (!(await fittedFolder(store, run).has(MANIFEST))) return undefined;
  for (let version = run.afterVersion + 1; ; version++) {
    const claimant = await claimantOf(store, run.name, version);
    if (claimant === undefined) return undefined;
    if (claimant === run.runId) return findVersion(store, run.name, version);
  }
}

export async function decisionOf(store: ObjectStore, run: Run): Promise<Decision | undefined> {
  const { name, runId } = run;
  const unchanged = run.ifChanged && (await readResult(store, runId, 'check', trainResult.nullable()));
  if (unchanged) return { result: unchanged, at: run.startedAt };

  const manifest = await publishedBy(store, run);
  if (!manifest) return undefined;
  const { version, fingerprint, createdAt } = manifest;
  const move = await moveOfRun(store, name, runId);
  const verdict = move ? { comparison: move.comparison } : await readVerdict(store, name, version);
  if (!verdict) return undefined;
  const live = !verdict.refusal && !verdict.held;
  const facts = { ...measures.parse(manifest), ...(await readAccount(store, runId)) };
  return {
    result: { name, version, live, fingerprint, ...facts, ...verdict, runId },
    at: move?.at ?? createdAt,
  };
}
