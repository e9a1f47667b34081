import { isDeepStrictEqual } from 'node:util';
import { engineVersion } from '../infra/version.js';
import type { StepContext } from '../runtime/context.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { unlessCorrupt } from '../store/documents.js';
import { liveVersion } from '../store/models/live.js';
import { claimedVersions, findVersion, loadVersion, readVerdict } from '../store/models/versions.js';
import { readAccount } from '../store/runs/accounts.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/record.js';
import { measures, type TrainResult } from '../store/train-result.js';
import { isSameRecipe, rolledBackVersions } from './gate/repeated-versions.js';
import { tableIds } from './ingesting/tables.js';

/** The newest version that the gate has judged. One whose run died before that is worth making again. */
async function lastJudged({ store }: StepContext, name: string): Promise<number | undefined> {
  for (const version of await claimedVersions(store, name))
    if (await readVerdict(store, name, version)) return version;
  return undefined;
}

/**
 * The version that this run would only repeat, as it has the same data, recipe and engine: the live one, the newest, or
 * one that was rolled back. The last two count, or a schedule would bring them back at its next tick.
 */
export async function check(
  context: StepContext,
  { run, source }: { run: Run; source: Dataset },
): Promise<TrainResult | null> {
  const { store } = context;
  const { name, runId } = run;
  const { recipe } = await readJob(store, run.job);
  const tables = await tableIds(context, run);
  const live = await liveVersion(store, name);
  try {
    const candidates = [
      live ?? [],
      (await lastJudged(context, name)) ?? [],
      await rolledBackVersions(store, name),
    ];
    for (const version of new Set(candidates.flat())) {
      const found = await findVersion(store, name, version);
      const isSame =
        found?.engine === engineVersion() &&
        found.datasets?.source === source.id &&
        isDeepStrictEqual(found.datasets.tables, tables) &&
        isSameRecipe(found.recipe, recipe);
      if (!isSame) continue;
      await loadVersion(store, name, version);
      const { fingerprint } = found;
      return {
        name,
        version,
        live: version === live,
        unchanged: true,
        fingerprint,
        ...(await readAccount(store, runId)),
        ...measures.parse(found),
        runId,
      };
    }
  } catch (error) {
    // A damaged version is worth making again.
    unlessCorrupt(error);
  }
  return null;
}
