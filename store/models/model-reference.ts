import { InputError, quote, suggest } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import type { Model } from '../../ml/pipeline/model.js';
import { modelName } from '../../recipe/model-name.js';
import { MANIFEST } from '../documents.js';
import { liveVersion } from './live.js';
import { readModel } from './saved-model.js';
import { highestVersion, loadVersion } from './versions.js';

/** What `MODEL` means on the command line. A name with no version follows the live pointer. */
export type ModelReference =
  { readonly name: string; readonly version?: number } | { readonly location: string };

export function nameAndVersion(text: string): { name: string; version?: number } {
  const [, name = '', version] = /^(.*?)(?:@(\d+))?$/s.exec(text) ?? [];
  return { name, version: version ? Number(version) : undefined };
}

/** `NAME`, `NAME@3`, or a saved model's folder or URL. A bare word is a folder only if the store has no such model. */
export async function parseModelReference(store: ObjectStore, text: string): Promise<ModelReference> {
  const { name, version } = nameAndVersion(text);
  if (!modelName.safeParse(name).success) return { location: text };
  const isFolder = (await highestVersion(store, name)) === 0 && (await (await openStore(text)).has(MANIFEST));
  return isFolder ? { location: text } : { name, version };
}

export async function noLiveVersionError(store: ObjectStore, name: string): Promise<InputError> {
  const highest = await highestVersion(store, name);
  if (highest > 0)
    return new InputError(`model ${quote(name)} has no live version. Name one, as in ${name}@${highest}.`);
  const known = await store.list('models');
  const remedy = known.length > 0 ? suggest(name, known.sort()) : 'Train one first, or set MILLRACE_STORE.';
  return new InputError(`there is no model ${quote(name)} in ${store.locate()}. ${remedy}`);
}

export async function loadReferenced(store: ObjectStore, reference: ModelReference): Promise<Model> {
  if ('location' in reference) return readModel(await openStore(reference.location));
  const version = reference.version ?? (await liveVersion(store, reference.name));
  if (version === undefined) throw await noLiveVersionError(store, reference.name);
  return loadVersion(store, reference.name, version);
}
