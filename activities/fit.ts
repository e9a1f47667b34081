import { withParams, type AddressedParams } from '../ml/tuning/addresses.js';
import { readJob } from '../registry/jobs.js';
import type { Dataset } from '../registry/datasets.js';
import { pipelineOf } from '../registry/recipe.js';
import { fittedFolder, type Run } from '../registry/runs.js';
import { writeModel } from '../registry/saved-model.js';
import { runClasses } from './classes.js';
import type { StepContext } from './context.js';
import { frameOf } from './frames.js';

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
