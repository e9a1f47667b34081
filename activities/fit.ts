import { withParams, type AddressedParams } from '../ml/tuning/addresses.js';
import { pipelineOf } from '../recipe/recipe.js';
import type { StepContext } from '../runtime/context.js';
import { frameOf } from '../runtime/frames.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { writeModel } from '../store/models/saved-model.js';
import { readJob } from '../store/runs/jobs.js';
import { fittedFolder, type Run } from '../store/runs/runs.js';
import { runClasses } from './fitting/classes.js';

/** Fits the pipeline with any tuned params, and keeps the model with the run for the steps that follow. */
export async function fit(
  context: StepContext,
  { run, data, params = {} }: { run: Run; data: Dataset; params?: AddressedParams },
): Promise<void> {
  const { recipe } = await readJob(context.store, run.job);
  const classes = await runClasses(context, recipe, data);
  const rows = (await frameOf(context, data)).withClasses(classes);
  const model = await withParams(pipelineOf(recipe), params).fit(rows);
  await writeModel(fittedFolder(context.store, run), model);
}
