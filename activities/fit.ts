import { InputError } from '../core/errors.js';
import { classesOf } from '../ml/classes/model-classes.js';
import { settleClasses } from '../ml/classes/settle.js';
import type { LabelClasses } from '../ml/frame/label-classes.js';
import { withParams, type AddressedParams } from '../ml/tuning/addresses.js';
import { labelOf, pipelineOf, positiveOf, type Recipe } from '../recipe/recipe.js';
import type { StepContext } from '../runtime/context.js';
import { frameOf } from '../runtime/frames.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { CorruptError } from '../store/documents.js';
import { liveVersion } from '../store/models/live.js';
import { writeModel } from '../store/models/saved-model.js';
import { loadVersion } from '../store/models/versions.js';
import { readJob } from '../store/runs/jobs.js';
import { fittedFolder, type Run } from '../store/runs/record.js';
import { memoize } from '../store/runs/results.js';

/** A live version that cannot be loaded must not stand in the way of its replacement. */
async function liveClasses({ store }: StepContext, name: string): Promise<readonly string[] | undefined> {
  try {
    const version = await liveVersion(store, name);
    return version === undefined ? undefined : classesOf(await loadVersion(store, name, version))?.categories;
  } catch (error) {
    if (error instanceof InputError || error instanceof CorruptError) return undefined;
    throw error;
  }
}

/** The label's classes: settled once from the training rows, and named as the live model names them. Undefined if it has none. */
export async function runClasses(
  context: StepContext,
  recipe: Recipe,
  training: Dataset,
): Promise<LabelClasses | undefined> {
  const label = labelOf(recipe);
  if (!label) return undefined;
  const { store, runId } = context;
  return memoize(store, runId, `classes-${training.id}`, async () => {
    const known =
      label.indexer && (await memoize(store, runId, 'classes-live', () => liveClasses(context, recipe.name)));
    const classes = await settleClasses(await frameOf(context, training), label, {
      positive: positiveOf(recipe),
      known,
    });
    await context.keepWarnings();
    return classes;
  });
}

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
