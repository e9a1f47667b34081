/* The rows that trials fit and validate on. They come from the training rows alone. */
import { InputError } from '../../core/errors.js';
import { decodeStage, encodeStage } from '../../ml/catalogue/encoding.js';
import { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import type { Pipeline } from '../../ml/pipeline/pipeline.js';
import type { FoldRule } from '../../ml/plan/fold.js';
import { firstPlaces } from '../../ml/plan/stratified-folds.js';
import { foldsOf, validationSeed } from '../../ml/tuning/folds.js';
import { transformFold, type Fold } from '../../ml/tuning/validation.js';
import type { Recipe } from '../../recipe/recipe.js';
import type { Tune } from '../../recipe/tune.js';
import type { StepContext } from '../../runtime/context.js';
import { frameOf, storeFrame } from '../../runtime/frames.js';
import type { Dataset } from '../../store/datasets/datasets.js';
import { runClasses } from '../fit.js';
import { classCounts, storeSides } from '../split.js';

/** A frame belongs to the context that opened it, and a trial has a context of its own. */
export type OpenFolds = (context: StepContext) => Promise<Fold[]>;

async function storeSample(
  context: StepContext,
  data: Dataset,
  share: number,
  seed: number,
): Promise<Dataset> {
  const frame = (await frameOf(context, data)).sample(share, validationSeed(seed + 1));
  const sample = await storeFrame(
    context,
    { from: data.id, operations: frame.operations },
    () => frame,
    data.bytes,
  );
  if (sample.rows > 1) return sample;
  throw new InputError(
    `tune.sample is ${share}, which leaves ${sample.rows} of the ${data.rows} training rows. Raise it.`,
  );
}

async function foldRule(
  context: StepContext,
  data: Dataset,
  split: Recipe['split'],
  seed: number,
): Promise<FoldRule> {
  const { by, stratify } = split ?? {};
  if (stratify === undefined) return { seed, keys: by === undefined ? undefined : [by].flat() };
  const counts = await classCounts(context, data, await frameOf(context, data), stratify);
  return { seed, stratify, firsts: firstPlaces(counts) };
}

/** They are held out as the test rows were: by key, by class or by time, where the recipe splits so. */
async function rawFolds(
  context: StepContext,
  training: Dataset,
  split: Recipe['split'],
  tune: Tune,
): Promise<OpenFolds> {
  const { sample, numFolds, seed, trainRatio = 0.75 } = tune;
  const data = sample === undefined ? training : await storeSample(context, training, sample, seed);
  if (numFolds) {
    const rule = await foldRule(context, data, split, seed);
    return async (opener) => foldsOf(await frameOf(opener, data), numFolds, rule);
  }
  const rule = { ...split, weights: [trainRatio, 1 - trainRatio], seed: validationSeed(seed) };
  const [train, validation] = await storeSides(context, data, rule, 'tune');
  return async (opener) => [
    { train: await frameOf(opener, train), validation: await frameOf(opener, validation) },
  ];
}

async function fittedOnce(
  { journal }: StepContext,
  name: string,
  fit: () => Promise<PipelineModel>,
): Promise<PipelineModel> {
  const kept = await journal.read(name);
  const model = kept && decodeStage(kept.value);
  if (model instanceof PipelineModel) return model;
  const fitted = await fit();
  await journal.write(name, encodeStage(fitted));
  return fitted;
}

/** The folds after the untuned stages, which are fitted once for each fold, whoever runs the trials. */
export async function preparedFolds(
  context: StepContext,
  training: Dataset,
  recipe: Recipe,
  tune: Tune,
  untuned: Pipeline,
): Promise<OpenFolds> {
  const classes = await runClasses(context, recipe, training);
  const openRaw = await rawFolds(context, training, recipe.split, tune);
  const open: OpenFolds = async (opener) =>
    (await openRaw(opener)).map(({ train, validation }) => ({
      train: train.withClasses(classes),
      validation: validation.withClasses(classes),
    }));
  const models: PipelineModel[] = [];
  for (const [i, { train }] of (await open(context)).entries()) {
    models.push(await fittedOnce(context, `untuned-${training.id}-${i}`, () => untuned.fit(train)));
  }
  return async (opener) => (await open(opener)).map((fold, i) => transformFold(models[i], fold));
}
