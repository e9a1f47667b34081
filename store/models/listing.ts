/* What the store's models and versions look like from outside. */
import pMap from 'p-map';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { modelName } from '../../recipe/model-name.js';
import { isUnreadable, unlessCorrupt } from '../documents.js';
import type { GateVerdict } from '../train-result.js';
import { isPinned, liveHistory, readPointer, type Move } from './live.js';
import { noLiveVersionError } from './model-reference.js';
import {
  claimedVersions,
  findVersion,
  highestVersion,
  noVersionError,
  readVerdict,
  type VersionManifest,
} from './versions.js';

interface Status {
  readonly name: string;
  readonly version: number;
  /** `retired` was live once. `stored` has had no verdict. `damaged` cannot be read, and `error` says why. */
  readonly status: 'live' | 'retired' | 'refused' | 'held' | 'stored' | 'damaged';
  readonly live: boolean;
  readonly pinned: boolean;
  readonly error?: string;
}

export type VersionView = Partial<VersionManifest> & GateVerdict & Status;

export interface ModelView {
  readonly name: string;
  readonly liveVersion: number | null;
  readonly pinned: boolean;
  readonly newestVersion: number;
  readonly metrics?: VersionView['metrics'];
  /** Why its live pointer cannot be read. */
  readonly error?: string;
}

export async function modelNames(store: ObjectStore): Promise<string[]> {
  return (await store.list('models')).filter((name) => modelName.safeParse(name).success).sort();
}

export async function requireModel(store: ObjectStore, name: string): Promise<void> {
  if ((await highestVersion(store, name)) === 0) throw await noLiveVersionError(store, name);
}

async function viewOf(
  store: ObjectStore,
  name: string,
  version: number,
  moves: readonly Move[],
): Promise<VersionView | undefined> {
  const live = moves.at(-1)?.version === version;
  const standing = { name, version, live, pinned: live && moves.at(-1)?.pinned === true };
  try {
    const manifest = await findVersion(store, name, version);
    if (!manifest) return undefined;
    const { formatVersion, file, type, ...recorded } = manifest;
    const comparison = moves.find((move) => move.runId === manifest.runId)?.comparison;
    const verdict: GateVerdict | undefined =
      (await readVerdict(store, name, version)) ?? (comparison && { comparison });
    const kept = verdict?.refusal ? 'refused' : verdict?.held ? 'held' : 'stored';
    const status = live ? 'live' : moves.some((move) => move.version === version) ? 'retired' : kept;
    return { ...standing, status, ...verdict, ...recorded };
  } catch (error) {
    if (isUnreadable(error)) return { ...standing, status: 'damaged', error: error.message };
    throw error;
  }
}

/** The newest first. */
export async function listVersions(store: ObjectStore, name: string): Promise<VersionView[]> {
  const moves = await liveHistory(store, name);
  const views = await pMap(
    await claimedVersions(store, name),
    (version) => viewOf(store, name, version, moves),
    {
      concurrency: PARALLEL_CALLS,
    },
  );
  return views.filter((view) => view !== undefined);
}

/** By default, the live version. */
export async function showVersion(store: ObjectStore, name: string, version?: number): Promise<VersionView> {
  const moves = await liveHistory(store, name);
  const wanted = version ?? moves.at(-1)?.version;
  if (wanted === undefined) throw await noLiveVersionError(store, name);
  // A list goes on past a version of a newer format, but asking for that one is an error.
  await findVersion(store, name, wanted).catch(unlessCorrupt);
  const view = await viewOf(store, name, wanted, moves);
  if (view) return view;
  throw await noVersionError(store, name, wanted);
}

async function standingOf(
  store: ObjectStore,
  name: string,
): Promise<Omit<ModelView, 'name' | 'newestVersion'>> {
  try {
    const pointer = await readPointer(store, name);
    const live = pointer && (await viewOf(store, name, pointer.version, []));
    return { liveVersion: pointer?.version ?? null, pinned: isPinned(pointer), metrics: live?.metrics };
  } catch (error) {
    if (isUnreadable(error)) return { liveVersion: null, pinned: false, error: error.message };
    throw error;
  }
}

/** One damaged model does not hide the others. What has no version, such as a stray file, is no model. */
export async function listModels(store: ObjectStore): Promise<ModelView[]> {
  const view = async (name: string): Promise<ModelView[]> => {
    const newestVersion = await highestVersion(store, name);
    return newestVersion === 0 ? [] : [{ name, newestVersion, ...(await standingOf(store, name)) }];
  };
  return (await pMap(await modelNames(store), view, { concurrency: PARALLEL_CALLS })).flat();
}
