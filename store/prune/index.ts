/* Removes old versions and runs, and then the data that nothing needs any more. store/leases.ts keeps this safe from races. */
import pMap from 'p-map';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { MANIFEST } from '../documents.js';
import { currentUses, whilePruning } from '../leases.js';
import { modelFolder } from '../model-folder.js';
import { modelNames } from '../models/listing.js';
import { runFolder, type RunRecord } from '../runs/record.js';
import { listRuns } from '../runs/runs.js';
import { markedJobs } from '../runs/schedule-marks.js';
import { unusedDatasets, unusedUploads } from './data.js';
import {
  isWhole,
  removeFiles,
  storedVersions,
  versionsInUse,
  type Spared,
  type StoredVersion,
} from './versions.js';

export interface PruneOptions {
  /** Only this model's versions and runs. Unused data is removed whoever made it. */
  readonly name?: string;
  /** How many of each model's newest versions stay, and how many of its newest runs. At least 1. */
  readonly keep: number;
  readonly dryRun?: boolean;
}

export interface Pruned {
  readonly removed: { versions: { name: string; version: number }[] } & Record<
    'runs' | 'jobs' | 'datasets' | 'uploads',
    string[]
  >;
  /** The versions that are old enough to go, but in use. */
  readonly spared: Spared[];
  /** What was left for a later prune, and why. */
  readonly deferred: string[];
}

type Remove = <T>(items: readonly T[], removeOne: (item: T) => Promise<void>) => Promise<void>;

/** Runs `work` under a prune's lease on a folder. In a dry run nothing is written, and nothing removed. */
function pruning<T>(
  folder: ObjectStore,
  { dryRun }: PruneOptions,
  work: (remove: Remove) => Promise<T>,
): Promise<T> {
  if (dryRun) return work(() => Promise.resolve());
  return whilePruning(folder, (confirm) =>
    work(async (items, removeOne) => {
      const step = (item: (typeof items)[number]): Promise<void> => {
        confirm();
        return removeOne(item);
      };
      await pMap(items, step, { concurrency: PARALLEL_CALLS });
    }),
  );
}

/** Removes only the manifests, so that a rollback waits for as little as can be. */
function withdrawVersions(
  store: ObjectStore,
  name: string,
  versions: readonly StoredVersion[],
  runs: readonly RunRecord[],
  options: PruneOptions,
): Promise<{ gone: StoredVersion[]; spared: Spared[] }> {
  const statuses = new Map<string | undefined, string>(runs.map(({ runId, status }) => [runId, status]));
  return pruning(modelFolder(store, name), options, async (remove) => {
    const inUse = await versionsInUse(store, name);
    const old = versions.filter(isWhole).slice(options.keep);
    const reasonFor = ({ version, runId }: StoredVersion): string | undefined =>
      inUse.get(version) ?? (statuses.get(runId) === 'running' ? 'its run has not ended' : undefined);
    // Without a run that has ended, a version with no manifest may be one that is being imported.
    const halfWritten = versions.filter((each) => !isWhole(each) && statuses.has(each.runId));
    const gone = [...old, ...halfWritten].filter((each) => reasonFor(each) === undefined);
    await remove(gone, (each) => removeFiles(store, each, [MANIFEST]));
    const spared = old.flatMap((each) => {
      const why = reasonFor(each);
      return why ? { name, version: each.version, why } : [];
    });
    return { gone, spared };
  });
}

/** `runs` has the newest first. A kept version keeps its run. */
function oldRuns(
  runs: readonly RunRecord[],
  kept: readonly StoredVersion[],
  { name, keep }: PruneOptions,
): RunRecord[] {
  const makers = new Set(kept.map(({ runId }) => runId));
  const seen = new Map<string, number>();
  return runs.filter((run) => {
    const place = (seen.get(run.name) ?? 0) + 1;
    seen.set(run.name, place);
    return (
      place > keep && (name ?? run.name) === run.name && run.status !== 'running' && !makers.has(run.runId)
    );
  });
}

/** The record goes last, so that a prune that is cut short finds the run again. */
async function removeRun(store: ObjectStore, runId: string): Promise<void> {
  const folder = runFolder(store, runId);
  for (const name of await folder.list('')) await folder.deleteBelow(name);
  await folder.deleteBelow('');
}

async function pruneAll(store: ObjectStore, options: PruneOptions, remove: Remove): Promise<Pruned> {
  const isUploading = (await currentUses(store)).length > 0;
  const runs = await listRuns(store, { limit: Infinity });
  const [gone, kept, spared]: [StoredVersion[], StoredVersion[], Spared[]] = [[], [], []];
  for (const name of await modelNames(store)) {
    const versions = await storedVersions(store, name);
    const outcome =
      (options.name ?? name) === name
        ? await withdrawVersions(store, name, versions, runs, options)
        : undefined;
    gone.push(...(outcome?.gone ?? []));
    spared.push(...(outcome?.spared ?? []));
    kept.push(...versions.filter((each) => !outcome?.gone.includes(each)));
  }
  await remove(gone, (each) => removeFiles(store, each, each.files));

  const old = new Set(oldRuns(runs, kept, options));
  const remaining = runs.filter((run) => !old.has(run));
  const unfinished = remaining.filter(({ result }) => !result);
  const toRun = new Set([...(await markedJobs(store)), ...unfinished.map(({ job }) => job)]);
  const spent = new Set(runs.map(({ job }) => job).filter((job) => !toRun.has(job)));
  const onRecord = new Set(remaining.map(({ job }) => job));
  const jobs = [...spent].filter((job) => !onRecord.has(job));

  const manifests = kept.map(({ name, version }) => `models/${name}/versions/${version}/${MANIFEST}`);
  const { ids: datasets, blockedBy } = await unusedDatasets(store, manifests, unfinished);
  const uploads = isUploading ? [] : await unusedUploads(store, spent);
  await remove(datasets, async (id) => {
    await store.delete(`datasets/${id}/${MANIFEST}`);
    await store.deleteBelow(`datasets/${id}`);
  });
  await remove(uploads, (digest) => store.delete(`uploads/${digest}`));
  await remove(jobs, (job) => store.delete(`jobs/${job}.json`));
  const runIds = Array.from(old, ({ runId }) => runId);
  await remove(runIds, (runId) => removeRun(store, runId));

  const versions = gone.map(({ name, version }) => ({ name, version }));
  const deferred = [
    blockedBy
      ? `datasets, since run ${blockedBy} has yet to read its source. If it is dead, \`millrace runs cancel\` it.`
      : [],
    isUploading ? 'uploads, since a command is uploading.' : [],
  ].flat();
  return { removed: { versions, runs: runIds, jobs, datasets, uploads }, spared, deferred };
}

export function prune(store: ObjectStore, options: PruneOptions): Promise<Pruned> {
  return pruning(store, options, (remove) => pruneAll(store, options, remove));
}
