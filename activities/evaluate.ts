import { quote, quoteAll } from '../core/errors.js';
import { classesOf } from '../ml/classes/model-classes.js';
import { MulticlassClassificationEvaluator } from '../ml/evaluation/multiclass-classification-evaluator.js';
import { PredictionMetrics } from '../ml/evaluation/prediction-metrics.js';
import { className, UNKNOWN_CLASS } from '../ml/frame/label-classes.js';
import type { Model } from '../ml/pipeline/model.js';
import { classesForMetrics, evaluatorsOf, labelOf, type Recipe } from '../recipe/recipe.js';
import type { StepContext } from '../runtime/context.js';
import { frameOf } from '../runtime/frames.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readModel } from '../store/models/saved-model.js';
import { readJob } from '../store/runs/jobs.js';
import { fittedFolder, type Run } from '../store/runs/record.js';
import type { TrainResult } from '../store/train-result.js';

/** Accuracy and F1 can be near 1 for a model that never names the class which it was made to find. */
async function warnOfUnpredicted(
  { warn }: StepContext,
  recipe: Recipe,
  model: Model,
  predictionMetrics: PredictionMetrics,
): Promise<void> {
  const label = labelOf(recipe);
  const { predictionCol } = (label?.learner.params ?? {}) as { predictionCol?: string };
  if (!label || !predictionCol) return;
  const counter = new MulticlassClassificationEvaluator({ labelCol: label.labelCol, predictionCol });
  const { confusion, label: field } = await predictionMetrics.statistics(counter);
  const predicted = new Set([...confusion.values()].flatMap((byPrediction) => [...byPrediction.keys()]));
  const missed = [...confusion.keys()].filter((number) => number !== UNKNOWN_CLASS && !predicted.has(number));
  const named = (numbers: readonly number[]): string =>
    `${numbers.length > 1 ? 'classes' : 'class'} ${quoteAll(numbers.map((number) => className(field, number)).sort())}`;
  const count = classesOf(model)?.names.length ?? Infinity;
  const [learned, unlearned] = [
    missed.filter((number) => number < count),
    missed.filter((number) => number >= count),
  ];
  if (unlearned.length > 0)
    warn(
      `column ${quote(field.name)} holds the ${named(unlearned)}, which the model has not learned, so its rows count as misses.`,
    );
  if (learned.length === 0) return;
  warn(
    `the model never predicts the ${named(learned)} on the rows that it was measured on. Set threshold or thresholds, or give ` +
      'such rows more weight with weightCol. Judge it by recallByLabel or areaUnderPR, since accuracy and f1 hide this.',
  );
}

export async function evaluate(
  context: StepContext,
  { run, data }: { run: Run; data: Dataset },
): Promise<TrainResult['metrics']> {
  const { recipe } = await readJob(context.store, run.job);
  const model = await readModel(fittedFolder(context.store, run));
  const rows = (await frameOf(context, data)).withClasses(classesForMetrics(recipe));
  const predictionMetrics = new PredictionMetrics(model.transform(rows));
  const metrics = new Map<string, number | null>();
  for (const [key, evaluator] of evaluatorsOf(recipe)) {
    const { value, whyUndefined } = await predictionMetrics.measure(evaluator);
    if (whyUndefined)
      context.warn(
        `${key} has no value, as ${whyUndefined} in the rows that it was measured on. Add rows, or use split.stratify.`,
      );
    metrics.set(key, Number.isFinite(value) ? value : null);
  }
  if (metrics.size > 0) await warnOfUnpredicted(context, recipe, model, predictionMetrics);
  return Object.fromEntries(metrics);
}
