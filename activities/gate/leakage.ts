/* Leakage of test rows into either model's training rows, which would bias the gate's comparison of the two. */
import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { fingerprint } from '../../ml/catalogue/encoding.js';
import { NUMERIC } from '../../ml/columns/schema.js';
import { recipeSchema, type Recipe } from '../../recipe/recipe.js';
import { haveSameRows, openDataset } from '../../store/datasets/datasets.js';
import { unlessCorrupt } from '../../store/documents.js';
import type { VersionManifest } from '../../store/models/versions.js';
import type { Challenger } from './challenger.js';
import { percentOf } from './repeated-rows.js';

const MOSTLY_REPEATED = 0.5;

type Split = NonNullable<Recipe['split']>;

const testShare = ({ weights }: Split): number => weights[1] / (weights[0] + weights[1]);
const ruleOf = ({ by, seed, time }: Split): unknown => time ?? [[by].flat(), seed];

/** For a split by key or time: whether its test rows are test rows under the earlier one too. */
function staysWithin(split: Split, earlier: Split | undefined): boolean {
  if (!earlier) return false;
  return isDeepStrictEqual(ruleOf(split), ruleOf(earlier)) && testShare(split) <= testShare(earlier);
}

/** A key is hashed by its spelling, and `1.0` is spelled `1` while its column holds only numbers. */
async function retypedKey(
  store: ObjectStore,
  { by = [] }: Split,
  id: string,
  liveId: string,
): Promise<string | undefined> {
  const [now, before] = await Promise.all(
    [id, liveId].map(async (each) => (await openDataset(store, { id: each }).catch(unlessCorrupt))?.schema),
  );
  for (const key of [by].flat()) {
    const [type, liveType] = [now, before].map((schema) => schema?.find(({ name }) => name === key)?.type);
    if (!type || !liveType || type === liveType || (NUMERIC.includes(type) && NUMERIC.includes(liveType)))
      continue;
    return (
      `the key ${quote(key)} is now ${type}, and was ${liveType}, so the live model may have been trained on these test rows. ` +
      'Give its type in source.columnTypes.'
    );
  }
  return undefined;
}

/** Why the new model's figure says nothing of new rows. That would let a bad model through, so it is refused. */
export function challengerLeakage(
  { recipe: { split }, overlap, model }: Challenger,
  live: VersionManifest | undefined,
): string | undefined {
  if (live?.fingerprint === fingerprint(model)) return undefined;
  if (!split) return 'it would be measured on its own training rows. Add a split with "by" or "time"';
  if (!overlap || overlap.excess < MOSTLY_REPEATED) return undefined;
  return `${percentOf(overlap)} of its test rows are also its training rows. Name the columns that repeat in clean.dropDuplicates or in split.by`;
}

/** A warning, if the live model may have seen the test rows. That can only keep a good model back. */
export async function liveModelLeakage(
  store: ObjectStore,
  { recipe: { split }, test }: Challenger,
  live: VersionManifest | undefined,
): Promise<string | undefined> {
  if (!split || (await haveSameRows(store, live?.datasets?.test, test.id))) return undefined;
  if (split.by === undefined && split.time === undefined)
    return 'the rows were dealt anew, so the live model may have been trained on these test rows. Use split.by or split.time.';
  if (!live?.recipe || staysWithin(split, recipeSchema.shape.split.safeParse(live.recipe.split).data))
    return live?.datasets?.test === undefined
      ? undefined
      : retypedKey(store, split, test.id, live.datasets.test);
  return (
    `live version ${live.version} had another split, or none, so it may have been trained on these test rows. ` +
    'If that keeps a good version back, use `millrace models promote` once.'
  );
}
