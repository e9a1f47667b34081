/*
 * Finds the datasets and uploads that nothing needs. Any id in a document counts as a reference, whatever its key,
 * so a new kind of step or source cannot lose its data to a prune that does not know of it.
 */
import pMap from 'p-map';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { MANIFEST } from '../documents.js';
import type { RunRecord } from '../runs/record.js';

const ID = /[\da-f]{32,}/g;

/** The ids in each document. One that is absent has no entry. */
async function idsIn(store: ObjectStore, keys: readonly string[]): Promise<(string[] | undefined)[]> {
  const read = async (key: string): Promise<string[] | undefined> => {
    const found = await store.get(key);
    return found && (new TextDecoder().decode(found.bytes).match(ID) ?? []);
  };
  return pMap(keys, read, { concurrency: PARALLEL_CALLS });
}

async function allIdsIn(store: ObjectStore, keys: readonly string[]): Promise<Set<string>> {
  return new Set((await idsIn(store, keys)).flatMap((ids) => ids ?? []));
}

async function resultKeys(store: ObjectStore, runs: readonly RunRecord[]): Promise<string[][]> {
  const keysOf = async ({ runId }: RunRecord): Promise<string[]> =>
    (await store.list(`runs/${runId}/results`)).map((name) => `runs/${runId}/results/${name}`);
  return pMap(runs, keysOf, { concurrency: PARALLEL_CALLS });
}

const hasIngested = (results: readonly string[]): boolean =>
  results.some((key) => /\/ingest-[\da-f]{16}\.json$/.test(key));

/**
 * The datasets that a run's checkpoints take for written, which a retry would not make again. A checkpoint's name
 * tells which dataset it is part of. Those of the files that were read are known only from within.
 */
async function idsInCheckpoints(
  store: ObjectStore,
  { runId }: RunRecord,
  results: readonly string[],
): Promise<string[]> {
  const folder = `runs/${runId}/checkpoints`;
  const keys = (await store.list(folder)).map((name) => `${folder}/${name}`);
  const within = hasIngested(results) ? [] : await allIdsIn(store, keys);
  return [...keys.flatMap((key) => key.match(ID) ?? []), ...within];
}

/** A set's loop also visits what is added during it. */
function reach(ids: Set<string>, neighbours: (id: string) => readonly string[]): Set<string> {
  for (const id of ids) for (const next of neighbours(id)) ids.add(next);
  return ids;
}

/** `manifests` are the keys of the kept versions' manifests, and `unfinished` the runs that go on or may be retried. */
export async function unusedDatasets(
  store: ObjectStore,
  manifests: readonly string[],
  unfinished: readonly RunRecord[],
): Promise<{ ids: string[]; blockedBy?: string }> {
  const running = unfinished.filter(({ status }) => status === 'running');
  const runningResults = await resultKeys(store, running);
  // Until a run has read its source, it may come to reuse any dataset.
  const early = running.find((_, i) => !hasIngested(runningResults[i]));
  if (early) return { ids: [], blockedBy: early.runId };

  const ids = (await store.list('datasets')).filter((id) => /^[\da-f]+$/.test(id));
  const mentions = await idsIn(
    store,
    ids.map((id) => `datasets/${id}/${MANIFEST}`),
  );
  const parents = new Map(ids.map((id, i) => [id, mentions[i]]));
  // After that, it may reuse whatever was made from its datasets.
  const inUse = reach(await allIdsIn(store, runningResults.flat()), (id) =>
    parents.has(id) ? ids.filter((other) => parents.get(other)?.includes(id)) : [],
  );
  const results = await resultKeys(store, unfinished);
  const recorded = await allIdsIn(store, [...manifests, ...results.flat()]);
  const begun = await pMap(unfinished, (run, i) => idsInCheckpoints(store, run, results[i]), {
    concurrency: PARALLEL_CALLS,
  });
  const needed = reach(new Set([...inUse, ...recorded, ...begun.flat()]), (id) => parents.get(id) ?? []);
  // One with no manifest is being written, or awaits a retry whose checkpoints list its partitions as written.
  return {
    ids: ids.filter((id) => !needed.has(id) && (parents.get(id) !== undefined || unfinished.length === 0)),
  };
}

/** `spent` are the jobs that will not run again. */
export async function unusedUploads(store: ObjectStore, spent: ReadonlySet<string>): Promise<string[]> {
  const uploads = (await store.list('uploads')).filter((name) => /^[\da-f]+$/.test(name));
  const jobs = (await store.list('jobs')).filter((name) => !spent.has(name.replace(/\.json$/, '')));
  const needed = await allIdsIn(
    store,
    jobs.map((name) => `jobs/${name}`),
  );
  return uploads.filter((digest) => !needed.has(digest));
}
