import { bindSteps } from '../../activities/steps.js';
import { placesOf } from '../../cli/training/places.js';
import { locationsOf } from '../../recipe/locations.js';
import { parseRecipe } from '../../recipe/recipe.js';
import { writeJob } from '../../store/runs/jobs.js';
import { readRun } from '../../store/runs/runs.js';
import { runTraining } from '../../workflows/training.js';

let count = 0;

/** Runs the training workflow in the test's own process, and gives the run's record however it ended. */
export async function runInProcess(store, recipe, job = {}) {
  const startedAt = new Date().toISOString();
  const runId = `${recipe.name}-${startedAt.replace(/[-:]|\.\d+/g, '')}-${count++}`;
  const host = { store, signal: new AbortController().signal, report() {}, attempt: 1 };
  const parsed = parseRecipe(recipe, 'the recipe');
  const places = await placesOf(
    store,
    locationsOf(parsed, 'recipe.json', job.location && [job.location]),
    false,
    () => {},
  );
  const content = { recipe: parsed, ...places, ...job };
  const executor = { activities: bindSteps((_, activity) => activity(host)), betweenRounds() {} };
  const request = { runId, job: await writeJob(store, content), startedAt, place: { taskQueue: 'tests' } };
  await runTraining(executor, request).catch(() => undefined);
  return readRun(store, runId);
}
