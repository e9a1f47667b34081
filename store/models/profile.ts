/* What a version's training data looked like. It is kept in the version's manifest. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { storedProfile, type Profile } from '../../ml/profiling/profile-bins.js';
import { MANIFEST, readDocument } from '../documents.js';

/** Undefined for a model that no training run made. */
export async function readProfile(modelFolder: ObjectStore): Promise<Profile | undefined> {
  return (await readDocument(modelFolder, MANIFEST, z.object({ profile: storedProfile.optional() })))
    ?.profile;
}
