import { randomBytes } from 'node:crypto';
import { begin } from '../../activities/begin.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { fanOutBytes, storeLocation, temporalAddress } from '../../infra/settings.js';
import { locationsOf } from '../../recipe/locations.js';
import { readRecipeFile } from '../../recipe/recipe-file.js';
import { whileUsing } from '../../store/leases.js';
import { writeJob, type Job } from '../../store/runs/jobs.js';
import type { Progress } from '../progress.js';
import { placesOf } from './places.js';
import type { PreparedRun } from './prepared-run.js';

/** Sorts by time within a model, and is safe as a key and as a workflow's id. */
function newRunId(name: string): string {
  return `${name}-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(3).toString('hex')}`;
}

/** Checks the recipe now. Gives the way to put it in the store as a new run, once Temporal is known to answer. */
export async function submission(
  recipePath: string,
  { data, fanOut, ifChanged }: { data?: readonly string[]; fanOut?: boolean; ifChanged?: boolean },
  progress: Progress,
): Promise<() => Promise<PreparedRun>> {
  const isRemote = temporalAddress() !== undefined;
  const recipe = await readRecipeFile(recipePath);
  const locations = locationsOf(recipe, recipePath, data);
  const store = await openStore(storeLocation());

  const prepare = async (): Promise<PreparedRun> => {
    const content: Job = {
      recipe,
      ifChanged,
      ...(await placesOf(store, locations, isRemote, () => progress.begin('upload…'))),
      fanOutBytes: fanOut ? 0 : isRemote ? fanOutBytes() : undefined,
    };
    const request = {
      runId: newRunId(recipe.name),
      job: await writeJob(store, content),
      startedAt: new Date().toISOString(),
    };
    return { store, request, record: (place) => begin({ store }, { ...request, place }) };
  };
  // Until the job is written, nothing else tells a prune that an upload is needed.
  return () => whileUsing(store, undefined, prepare);
}
