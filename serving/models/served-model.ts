import { InputError, quote } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { namesOf } from '../../ml/columns/schema.js';
import { featuresOf } from '../../ml/feature/derived/in-pipeline.js';
import { windowPlanOf } from '../../ml/feature/derived/window-plans.js';
import type { Profile } from '../../ml/profiling/profile-bins.js';
import type { Scorer } from '../../ml/scoring/scorer.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import { loadReferenced } from '../../store/models/model-reference.js';
import { readProfile } from '../../store/models/profile.js';
import { versionFolder } from '../../store/models/versions.js';

/** A model that is ready to score, and what its predictions call it. */
export interface ServedModel {
  /** Its name in the store, or the location of a saved model. */
  readonly name: string;
  /** Null for a saved model. */
  readonly version: number | null;
  readonly scorer: Pick<Scorer, 'inputs' | 'outputs' | 'scoreRows'> &
    Partial<Pick<Scorer, 'reader' | 'kept' | 'observed'>>;
  readonly profile?: Profile;
  /** Unset if neither a prediction nor a kept feature needs any. */
  readonly windows?: WindowPlan;
}

export type FixedReference = { name: string; version: number } | { location: string };

const ADDED_FIELDS = ['model', 'version', 'source'];
/** Added to the prediction of a model with windows, where they are true. */
const WINDOW_MARKS = ['late', 'shortWindows'];

export function addedFields({ windows }: Pick<ServedModel, 'windows'>): string[] {
  return windows ? [...ADDED_FIELDS, ...WINDOW_MARKS] : ADDED_FIELDS;
}

/** A typical training row, as far as the profile tells. */
function trialRow(profile: Profile | undefined): object {
  const inputs = profile?.inputs ?? [];
  return Object.fromEntries(
    inputs.map(({ name, bounds, values }) => [name, bounds?.at(-1) ?? values?.at(0)]),
  );
}

/** Loads a model and checks it: its checksum, that its stages fit together, and that they run. Of the names to `keep`, those that are its features are computed. */
export async function loadServed(
  store: ObjectStore,
  reference: FixedReference,
  keep: readonly string[] = [],
): Promise<ServedModel> {
  const model = await loadReferenced(store, reference);
  const features = namesOf(featuresOf(model)?.fields ?? []);
  const kept = features.filter((name) => keep.includes(name));
  const windows = windowPlanOf(model, kept);
  const clash = model.scorer.outputs.find(({ name }) => addedFields({ windows }).includes(name));
  if (clash) {
    throw new InputError(
      `the model writes a column ${quote(clash.name)}, a name that the scorer adds to each prediction. Rename the column and train again.`,
    );
  }
  const isSaved = 'location' in reference;
  const folder = isSaved
    ? await openStore(reference.location)
    : versionFolder(store, reference.name, reference.version);
  const profile = await readProfile(folder);
  const observed = features.filter((name) => profile?.features?.some((column) => column.name === name));
  const scorer = features.length > 0 ? model.scorerShowing({ kept, observed }) : model.scorer;
  // The row may be refused, but a model that throws would turn every event into a dead letter.
  scorer.scoreRows([trialRow(profile)]);
  return { ...(isSaved ? { name: reference.location, version: null } : reference), scorer, profile, windows };
}
