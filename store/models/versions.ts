import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { storeBelow, type ObjectStore } from '../../infra/object-store/object-store.js';
import { engineVersion } from '../../infra/version.js';
import { storedSchema, type Schema } from '../../ml/columns/schema.js';
import { rawInputsOf } from '../../ml/feature/derived/window-plans.js';
import type { Model } from '../../ml/pipeline/model.js';
import { encodeDocument, MANIFEST, readDocument } from '../documents.js';
import { modelFolder } from '../model-folder.js';
import { measures, gateVerdict, type GateVerdict } from '../train-result.js';
import { CLAIM, readModel, writeModelData } from './saved-model.js';

/** It is apart from the manifest, since a version is published first and judged afterwards. */
const VERDICT = 'verdict.json';

/** A version that no recipe made, such as an imported one, has no measures. */
const versionManifest = z.looseObject({
  name: z.string(),
  version: z.int(),
  createdAt: z.iso.datetime(),
  runId: z.string(),
  engine: z.string(),
  fingerprint: z.string(),
  /** The columns that a prediction needs. */
  inputs: storedSchema.optional(),
  /** The columns that the fit read, the label included. */
  schema: storedSchema.optional(),
  ...measures.partial().shape,
  datasets: z
    .object({
      source: z.string(),
      train: z.string(),
      test: z.string().optional(),
      /** The recipe's other tables, by name. */
      tables: z.record(z.string(), z.string()).optional(),
    })
    .optional(),
  recipe: z.record(z.string(), z.unknown()).optional(),
});

export type VersionManifest = z.infer<typeof versionManifest>;

export function versionFolder(store: ObjectStore, name: string, version: number): ObjectStore {
  return storeBelow(modelFolder(store, name), `versions/${version}`);
}

/** Every number that was ever claimed, the highest first. Pruning leaves the claim, so none is used twice. */
export async function claimedVersions(store: ObjectStore, name: string): Promise<number[]> {
  const names = await modelFolder(store, name).list('versions');
  return names
    .filter((each) => /^\d+$/.test(each))
    .map(Number)
    .sort((a, b) => b - a);
}

/** The highest number that any run has claimed, or 0. */
export async function highestVersion(store: ObjectStore, name: string): Promise<number> {
  return (await claimedVersions(store, name)).at(0) ?? 0;
}

export interface Publisher {
  readonly runId: string;
  /** What `highestVersion` was when the run began. */
  readonly after: number;
}

/**
 * Every attempt of a run tries the same numbers in the same order, and stops at the first that is free or already
 * its own. So racing runs get distinct versions, and a retried run gets one.
 */
async function claimVersion(store: ObjectStore, name: string, { runId, after }: Publisher): Promise<number> {
  let version = after + 1;
  while (!(await versionFolder(store, name, version).create(CLAIM, encodeDocument({ runId })))) version++;
  return version;
}

export async function claimantOf(
  store: ObjectStore,
  name: string,
  version: number,
): Promise<string | undefined> {
  return (await readDocument(versionFolder(store, name, version), CLAIM, z.object({ runId: z.string() })))
    ?.runId;
}

const outline = (schema: Schema): Schema =>
  schema.map(({ name, type, size, timeUnit }) => ({ name, type, size, timeUnit }));

/** Stores the model as a new version that never changes. `details` go into its manifest. */
export async function publishVersion(
  store: ObjectStore,
  name: string,
  model: Model,
  publisher: Publisher,
  details: object,
): Promise<number> {
  const version = await claimVersion(store, name, publisher);
  const folder = versionFolder(store, name, version);
  const about = { name, version, runId: publisher.runId, createdAt: new Date(), engine: engineVersion() };
  const columns = { inputs: outline(rawInputsOf(model)), schema: outline(model.saved.training.schema) };
  // If an earlier attempt got this far, its manifest stays.
  await folder.create(
    MANIFEST,
    encodeDocument({ ...(await writeModelData(folder, model)), ...about, ...columns, ...details }),
  );
  return version;
}

export function recordVerdict(
  store: ObjectStore,
  name: string,
  version: number,
  given: GateVerdict,
): Promise<void> {
  return versionFolder(store, name, version).put(VERDICT, encodeDocument(given));
}

export function readVerdict(
  store: ObjectStore,
  name: string,
  version: number,
): Promise<GateVerdict | undefined> {
  return readDocument(versionFolder(store, name, version), VERDICT, gateVerdict);
}

export function hasVersion(store: ObjectStore, name: string, version: number): Promise<boolean> {
  return versionFolder(store, name, version).has(MANIFEST);
}

export function findVersion(
  store: ObjectStore,
  name: string,
  version: number,
): Promise<VersionManifest | undefined> {
  return readDocument(versionFolder(store, name, version), MANIFEST, versionManifest);
}

export async function noVersionError(store: ObjectStore, name: string, version: number): Promise<InputError> {
  const claimed = await claimedVersions(store, name);
  const newest = claimed.length > 0 ? `Its newest is ${claimed[0]}.` : 'It has none: train it first.';
  const remedy = claimed.includes(version)
    ? 'It was pruned, or never finished. `millrace models list` shows what is kept.'
    : newest;
  return new InputError(`model ${quote(name)} has no version ${version} in ${store.locate()}. ${remedy}`);
}

export async function loadVersion(store: ObjectStore, name: string, version: number): Promise<Model> {
  if (await hasVersion(store, name, version)) return readModel(versionFolder(store, name, version));
  throw await noVersionError(store, name, version);
}
