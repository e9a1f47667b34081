/* Whether a run would only repeat an earlier version. */
import { isDeepStrictEqual } from 'node:util';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { engineVersion } from '../../infra/version.js';
import { toJson } from '../../ml/pipeline/json.js';
import { haveSameRows } from '../../store/datasets/datasets.js';
import { unlessCorrupt } from '../../store/documents.js';
import { liveHistory } from '../../store/models/live.js';
import { findVersion, type VersionManifest } from '../../store/models/versions.js';

type RecipeFields = VersionManifest['recipe'];

/** Ignores `source`: the same data may lie at another path, and callers compare the datasets. */
export function isSameRecipe(one: RecipeFields, other: RecipeFields): boolean {
  const essence = ({ $schema, source, ...rest }: RecipeFields = {}): unknown => toJson(rest);
  return isDeepStrictEqual(essence(one), essence(other));
}

/** The versions that a person left for an older one, and that have not been live since. The latest first. */
export async function rolledBackVersions(store: ObjectStore, name: string): Promise<number[]> {
  const versions = new Set<number>();
  for (const { action, from = 0, version } of await liveHistory(store, name)) {
    if (action === 'rollback' || (action === 'promote' && from > version)) versions.add(from);
    versions.delete(version);
  }
  return [...versions].reverse();
}

async function repeats(
  store: ObjectStore,
  made: VersionManifest,
  earlier: VersionManifest,
): Promise<boolean> {
  if (made.fingerprint === earlier.fingerprint) return true;
  if (!made.datasets || !earlier.datasets || !isSameRecipe(made.recipe, earlier.recipe)) return false;
  for (const [table, id] of Object.entries(made.datasets.tables ?? {}))
    if (!(await haveSameRows(store, id, earlier.datasets.tables?.[table]))) return false;
  return haveSameRows(store, made.datasets.source, earlier.datasets.source);
}

/**
 * A new engine counts as a change, so a schedule trains again what was rolled back before an upgrade. Gives the reason
 * to hold such a version back.
 */
export async function holdAsRepeat(
  store: ObjectStore,
  name: string,
  version: number,
): Promise<string | undefined> {
  for (const number of await rolledBackVersions(store, name)) {
    const [made, earlier] = await Promise.all(
      [version, number].map((each) => findVersion(store, name, each).catch(unlessCorrupt)),
    );
    if (made && earlier && earlier.engine !== engineVersion() && (await repeats(store, made, earlier)))
      return `it repeats version ${number}, which was rolled back before Millrace was upgraded`;
  }
  return undefined;
}
