import pMap from 'p-map';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { MANIFEST } from '../documents.js';
import { currentUses } from '../leases.js';
import { modelFolder } from '../model-folder.js';
import { readPointer } from '../models/live.js';
import { rollbackTarget } from '../models/promotion.js';
import { CLAIM } from '../models/saved-model.js';
import { claimantOf, claimedVersions, versionFolder } from '../models/versions.js';

/** A version that has more than its claim left. */
export interface StoredVersion {
  readonly name: string;
  readonly version: number;
  readonly runId?: string;
  readonly files: readonly string[];
}

export interface Spared {
  readonly name: string;
  readonly version: number;
  readonly why: string;
}

export const isWhole = ({ files }: StoredVersion): boolean => files.includes(MANIFEST);

/** The newest first. */
export async function storedVersions(store: ObjectStore, name: string): Promise<StoredVersion[]> {
  const read = async (version: number): Promise<StoredVersion[]> => {
    const files = (await versionFolder(store, name, version).list('')).filter((file) => file !== CLAIM);
    return files.length > 0 ? [{ name, version, files, runId: await claimantOf(store, name, version) }] : [];
  };
  return (await pMap(await claimedVersions(store, name), read, { concurrency: PARALLEL_CALLS })).flat();
}

/** Why each version must stay, however old it is. Leases are read first: one is given up only once its version is live. */
export async function versionsInUse(
  store: ObjectStore,
  name: string,
): Promise<Map<number | undefined, string>> {
  const uses = await currentUses(modelFolder(store, name));
  const reasons = new Map(uses.map(({ version }) => [version, 'a scorer or a command is using it']));
  const pointer = await readPointer(store, name);
  if (!pointer) return reasons;
  return reasons
    .set(await rollbackTarget(store, name, pointer), 'a rollback would go to it')
    .set(pointer.version, 'it is live');
}

export async function removeFiles(
  store: ObjectStore,
  { name, version }: StoredVersion,
  files: readonly string[],
): Promise<void> {
  for (const file of files) await versionFolder(store, name, version).delete(file);
}
