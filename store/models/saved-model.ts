/* A saved model is a data file named after its checksum, and a manifest that is written last and points to it. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { errorText, InputError } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import { sha256 } from '../../infra/checksum.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { decodeStage, encodeStage, fingerprint, requireCustomStages } from '../../ml/catalogue/encoding.js';
import { UPGRADE } from '../../ml/catalogue/unknown-fields.js';
import { Estimator } from '../../ml/pipeline/estimator.js';
import { Model } from '../../ml/pipeline/model.js';
import type { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import type { Pipeline } from '../../ml/pipeline/pipeline.js';
import type { Stage } from '../../ml/pipeline/stage.js';
import {
  CorruptError,
  encodeDocument,
  listedFile,
  listing,
  MANIFEST,
  parseJsonBytes,
  readDocument,
  readListed,
} from '../documents.js';
import '../../recipe/stage-modules.js';

const modelManifest = z.object({ type: z.string(), fingerprint: z.string(), file: listedFile });
type ModelManifest = z.infer<typeof modelManifest>;

/** Marks the folder of a published version. */
export const CLAIM = 'claim.json';
const DATA_FILE = /^model-[\da-f]{16}\.json$/;
const REMEDY = 'Restore the model from a copy, or train it again.';

/** Writes the data file. The model exists once the caller has written the manifest. */
export async function writeModelData(store: ObjectStore, model: Stage): Promise<ModelManifest> {
  const content = Buffer.from(JSON.stringify(encodeStage(model)));
  const file = listing(`model-${sha256(content).slice(0, 16)}.json`, content);
  await store.put(file.name, content);
  return { type: model.type, fingerprint: fingerprint(model), file };
}

export async function writeModel(store: ObjectStore, model: Model): Promise<ModelManifest> {
  const manifest = await writeModelData(store, model);
  await store.put(MANIFEST, encodeDocument(manifest));
  return manifest;
}

async function readStage(store: ObjectStore, kind: 'model' | 'pipeline'): Promise<Stage> {
  const manifest = await readDocument(store, MANIFEST, modelManifest);
  if (!manifest)
    throw new InputError(
      `there is no saved ${kind} at ${store.locate()}: it has no ${MANIFEST}. Check the path. If Spark saved it, use \`millrace import-spark\` first.`,
    );
  const content = await readListed(store, manifest.file, REMEDY);
  const unlessDamaged = <T>(read: () => T): T => {
    try {
      return read();
    } catch (error) {
      rethrowOutOfMemory(error);
      // The file is as it was written, so a param or a value that is not understood is most likely a newer one.
      const why = errorText(error);
      const advice = error instanceof InputError && !why.endsWith(UPGRADE) ? ` ${UPGRADE}` : '';
      throw new CorruptError(`cannot load ${store.locate(manifest.file.name)}: ${why}${advice}`, {
        cause: error,
      });
    }
  };
  const json = unlessDamaged(() => parseJsonBytes(content));
  await requireCustomStages(json).catch((error: unknown) => {
    throw new InputError(`cannot load ${store.locate()}: ${errorText(error)}`, { cause: error });
  });
  return unlessDamaged(() => {
    const stage = decodeStage(json);
    // Compiling checks that the stages fit together, so a model that loads can score.
    if (stage instanceof Model) stage.transformSchema(stage.inputSchema);
    return stage;
  });
}

export async function readModel(store: ObjectStore): Promise<Model> {
  const stage = await readStage(store, 'model');
  if (stage instanceof Model) return stage as Model;
  throw new InputError(
    `${store.locate()} holds a ${stage.type} that is not fitted. Open it with loadPipeline, and fit it.`,
  );
}

const saving = z.object({
  location: z.string().min(1),
  options: z.strictObject({ overwrite: z.boolean().optional() }),
});

/**
 * Saves to a folder or to `s3://bucket/prefix`. A save that is cut short leaves the earlier model there whole.
 *
 * @example
 * ```ts
 * import { existsSync } from 'node:fs';
 * import { Frame, LinearRegression, saveModel } from 'millrace';
 *
 * const line = Frame.fromRows([1, 2, 3].map((x) => ({ features: [x], label: 2 * x })));
 * await saveModel(await new LinearRegression().fit(line), 'doubler', { overwrite: true });
 * console.log(existsSync('doubler/manifest.json')); // true
 * ```
 */
export async function saveModel(
  model: Model,
  location: string,
  options: { overwrite?: boolean } = {},
): Promise<void> {
  const fitted = z.custom(
    () => model instanceof Model,
    'must be a fitted model. Await fit first, or use savePipeline.',
  );
  checked(saving.extend({ model: fitted }), { model, location, options }, 'saveModel');
  await saveStage(model, location, options);
}

/** Saves a pipeline, a tuner or another estimator that is not fitted, as `saveModel` does a model. */
export async function savePipeline(
  pipeline: Estimator,
  location: string,
  options: { overwrite?: boolean } = {},
): Promise<void> {
  const unfitted = z.custom(
    () => pipeline instanceof Estimator,
    'must be a Pipeline or another estimator. For a fitted one, use saveModel.',
  );
  checked(saving.extend({ pipeline: unfitted }), { pipeline, location, options }, 'savePipeline');
  await saveStage(pipeline, location, options);
}

async function saveStage(stage: Stage, location: string, options: { overwrite?: boolean }): Promise<void> {
  const store = await openStore(location);
  const taken = new InputError(`${location} already holds a model. Pass { overwrite: true } to replace it.`);
  const earlier = await store.get(MANIFEST);
  if (earlier && !options.overwrite) throw taken;
  const replaced = earlier && (await replaceableFile(store));

  const manifest = await writeModelData(store, stage);
  if (options.overwrite) await store.put(MANIFEST, encodeDocument(manifest));
  else if (!(await store.create(MANIFEST, encodeDocument(manifest)))) throw taken;
  if (replaced && replaced !== manifest.file.name) await store.delete(replaced);
}

/** The data file of the model in the store. Overwriting must spare a published version, and any other manifest. */
async function replaceableFile(store: ObjectStore): Promise<string | undefined> {
  const names = await store.list('');
  if (names.includes(CLAIM)) {
    throw new InputError(
      `${store.locate()} is a published version, and those never change. Save somewhere else.`,
    );
  }
  if (!names.some((name) => DATA_FILE.test(name))) {
    throw new InputError(
      `${store.locate(MANIFEST)} does not belong to a model. Save somewhere else, or remove it.`,
    );
  }
  const manifest = await readDocument(store, MANIFEST, modelManifest).catch(() => undefined);
  return manifest && DATA_FILE.test(manifest.file.name) ? manifest.file.name : undefined;
}

/** Loads what `saveModel` wrote. */
export async function loadSavedModel<M extends Model = PipelineModel>(location: string): Promise<M> {
  checked(saving.pick({ location: true }), { location }, 'loadModel');
  return (await readModel(await openStore(location))) as M;
}

/** Loads what `savePipeline` wrote. */
export async function loadSavedPipeline<E extends Estimator = Pipeline>(location: string): Promise<E> {
  checked(saving.pick({ location: true }), { location }, 'loadPipeline');
  const stage = await readStage(await openStore(location), 'pipeline');
  if (stage instanceof Estimator) return stage as E;
  throw new InputError(`${location} holds a fitted ${stage.type}. Open it with loadModel.`);
}
