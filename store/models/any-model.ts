/* Loading for the main entry point, which also knows Spark's folders. `millrace/serve` stays clear of Parquet. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError } from '../../core/errors.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { Model } from '../../ml/pipeline/model.js';
import type { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import { Pipeline } from '../../ml/pipeline/pipeline.js';
import type { Stage } from '../../ml/pipeline/stage.js';
import { MANIFEST } from '../documents.js';
import * as own from './saved-model.js';

const loading = z.object({
  location: z.string().min(1),
  options: z.strictObject({ inputTypes: z.record(z.string(), z.string()).optional() }),
});

async function savedBySpark(
  location: string,
  inputTypes: Record<string, string> = {},
): Promise<Stage | undefined> {
  const store = await openStore(location);
  if (await store.has(MANIFEST)) return undefined;
  if (!(await store.list('')).some((name) => name === 'metadata' || name === 'stages')) return undefined;
  const { importSpark } = await import('../../formats/spark/import.js');
  const { stage, notes } = await importSpark(
    store,
    inputTypes,
    'the option inputTypes, as in { embedding: "vector:8" }',
  );
  for (const note of notes) process.emitWarning(note, 'MillraceWarning');
  return stage;
}

/**
 * Loads a model that Millrace or Spark saved, from a folder or from `s3://bucket/prefix`. Name its class, if it is no
 * PipelineModel. For one of Spark's, `inputTypes` corrects the types that are worked out from the stages.
 *
 * @example
 * ```ts
 * import { Frame, LinearRegression, loadModel, saveModel } from 'millrace';
 *
 * const line = Frame.fromRows([1, 2, 3].map((x) => ({ features: [x], label: 2 * x })));
 * await saveModel(await new LinearRegression().fit(line), 'doubler', { overwrite: true });
 *
 * const model = await loadModel('doubler');
 * console.log(model.predict({ features: [10] }).prediction.toFixed(1)); // 20.0
 * ```
 */
export async function loadModel<M extends Model = PipelineModel>(
  location: string,
  options: { inputTypes?: Record<string, string> } = {},
): Promise<M> {
  checked(loading, { location, options }, 'loadModel');
  const stage = await savedBySpark(location, options.inputTypes);
  if (stage instanceof Model) return stage as M;
  if (stage)
    throw new InputError(
      `${location} holds a ${stage.type} that is not fitted. Open it with loadPipeline, and fit it.`,
    );
  if (options.inputTypes)
    throw new InputError(
      `inputTypes is for a model that Spark saved, and ${location} holds none. Leave it out.`,
    );
  return own.loadSavedModel<M>(location);
}

/** Loads what `savePipeline` wrote, or an estimator that Spark saved. */
export async function loadPipeline(location: string): Promise<Pipeline> {
  checked(loading, { location, options: {} }, 'loadPipeline');
  const stage = await savedBySpark(location);
  if (!stage) return own.loadSavedPipeline(location);
  if (stage instanceof Model)
    throw new InputError(`${location} holds a fitted ${stage.type}. Open it with loadModel.`);
  return stage instanceof Pipeline
    ? stage
    : new Pipeline({ stages: [stage] as Pipeline['params']['stages'] });
}
