import { z } from 'zod';
import { checked } from '../core/checked.js';
import { InputError, quote, suggest, within } from '../core/errors.js';
import { evaluatorFromRecipe, stageFromRecipe } from '../ml/catalogue/from-recipe.js';
import { findLabel, type LabelColumn } from '../ml/classes/find-label.js';
import { MulticlassClassificationEvaluator } from '../ml/evaluation/multiclass-classification-evaluator.js';
import { Expression } from '../ml/expression/expression.js';
import { inRunningOrder } from '../ml/feature/derived/definitions.js';
import { splitWeights } from '../ml/frame/frame.js';
import { classNumber, type LabelClasses } from '../ml/frame/label-classes.js';
import { Evaluator } from '../ml/pipeline/evaluator.js';
import { Pipeline } from '../ml/pipeline/pipeline.js';
import { cleanRules } from './clean-rules.js';
import { lengthOfTime } from './duration.js';
import { definitionsOf, featuresSchema } from './features.js';
import { modelName } from './model-name.js';
import { sourceSchema } from './source.js';
import { tuneSchema, tuningOf } from './tune.js';

const columns = z.array(z.string());
const stageEntry = z.looseObject({ type: z.string() });

export const recipeSchema = z.strictObject({
  $schema: z.string().optional().describe('Where an editor finds this schema.'),
  name: modelName.describe('The name that versions are published under.'),
  source: sourceSchema.optional().describe('The training data. Without a path or a topic, give --data.'),
  time: z
    .string()
    .min(1)
    .optional()
    .describe('The column, path or feature that windows go by: timestamps, or text that spells them.'),
  clean: cleanRules
    .default({})
    .describe(
      'Rules that run in this order: select, rename, cast, fillna, and after the features dropShortWindows, dropna, filter, where, dropDuplicates, sample.',
    ),
  features: featuresSchema
    .optional()
    .describe(
      'New columns, by name: an expression in Spark SQL, a lookup or a window. The model carries them.',
    ),
  positive: z
    .union([z.string(), z.number(), z.boolean()])
    .optional()
    .describe('Of two classes, the one that thresholds and binary metrics are about, by its name.'),
  split: z
    .strictObject({
      weights: splitWeights
        .refine(
          (weights) => weights.length === 2 && !weights.includes(0),
          'must be two numbers above 0: train and test.',
        )
        .describe('The shares of the training rows and of the test rows.'),
      seed: z.int().default(0).describe('The same seed gives the same split of the same data.'),
      by: z
        .union([z.string(), columns.min(1)])
        .optional()
        .describe('Key columns. Rows with one key share a side, and keep it as the data grows.'),
      stratify: z
        .string()
        .optional()
        .describe('A column of classes. Each is split by the weights, to the nearest row.'),
      time: z.string().optional().describe('A column of times. The latest rows are the test rows.'),
      gap: lengthOfTime
        .optional()
        .describe('With time: leaves out the rows of this length of time before the test rows.'),
    })
    .refine(
      ({ gap, time }) => gap === undefined || time !== undefined,
      'has a gap, which needs time. Name the column of times.',
    )
    .refine(
      ({ by, stratify, time }) => [by, stratify, time].filter((way) => way !== undefined).length < 2,
      'takes only one of by, stratify and time.',
    )
    .optional()
    .describe('Without it, the model is fitted and evaluated on all rows.'),
  stages: z.array(stageEntry).min(1).describe("The pipeline, by Spark's names."),
  evaluate: z.array(stageEntry).default([]).describe('The evaluators, one for each metric.'),
  tune: tuneSchema.optional(),
  promote: z
    .strictObject({
      metric: z.string().optional().describe('One of the metrics that `evaluate` gives.'),
      atLeast: z.number().optional().describe('The lowest value that may go live.'),
      atMost: z.number().optional().describe('The highest value that may go live.'),
      maxWorseThanLive: z
        .number()
        .nonnegative()
        .optional()
        .describe("By how much the metric may be worse than the live model's, on the same test rows."),
      allowNewInputs: z
        .boolean()
        .optional()
        .describe('Lets a version go live that needs columns which the live one does not.'),
    })
    .refine(
      ({ metric, atLeast, atMost, maxWorseThanLive }) =>
        (metric === undefined) === ((atLeast ?? atMost ?? maxWorseThanLive) === undefined),
      'needs a metric together with atLeast, atMost or maxWorseThanLive.',
    )
    .optional()
    .describe('The gate that a version must pass to go live. Without it, the newest goes live.'),
});

export type Recipe = z.infer<typeof recipeSchema>;

export function pipelineOf(recipe: Recipe): Pipeline {
  const stages = recipe.stages.map((entry, i) =>
    within(`stages[${i}]`, () => {
      const stage = stageFromRecipe(entry);
      if (stage instanceof Evaluator)
        throw new InputError(`${stage.type} is an evaluator. Move it to "evaluate".`);
      return stage;
    }),
  );
  return new Pipeline({ stages: stages as Pipeline['params']['stages'] });
}

/** Evaluators that share a metric's name are told apart by their other params: `recallByLabel(metricLabel=1)`. */
function metricKey(evaluator: Evaluator, all: readonly Evaluator[]): string {
  const namesakes = all.filter(({ metricName }) => metricName === evaluator.metricName);
  const differing = Object.entries(evaluator.params)
    .filter(([param, value]) => namesakes.some((other) => Reflect.get(other.params, param) !== value))
    .map(([param, value]) => `${param}=${String(value)}`);
  return differing.length === 0 ? evaluator.metricName : `${evaluator.metricName}(${differing.join(',')})`;
}

/** The evaluators, by the key that each has among a run's metrics. */
export function evaluatorsOf(recipe: Recipe): Map<string, Evaluator> {
  const evaluators = recipe.evaluate.map((entry, i) =>
    within(`evaluate[${i}]`, () => {
      const stage = evaluatorFromRecipe(entry);
      const isAboutPositive =
        stage instanceof MulticlassClassificationEvaluator && stage.isByLabel && !('metricLabel' in entry);
      if (isAboutPositive && recipe.positive !== undefined)
        return stage.copy({ metricLabel: positiveOf(recipe) });
      if (stage instanceof Evaluator) return stage as Evaluator;
      throw new InputError(`${stage.type} is not an evaluator. Move it to "stages".`);
    }),
  );
  return new Map(evaluators.map((evaluator) => [metricKey(evaluator, evaluators), evaluator]));
}

/** The name of the positive class. YAML makes a number of `1`, and a boolean of `true`. */
export function positiveOf({ positive }: Recipe): string | undefined {
  return positive === undefined ? undefined : String(positive);
}

/** Undefined unless the recipe learns classes. */
export function labelOf(recipe: Recipe): LabelColumn | undefined {
  return findLabel(pipelineOf(recipe), [...evaluatorsOf(recipe).values()]);
}

/** As much of the classes as a metric needs, which the recipe alone tells. */
export function classesForMetrics(recipe: Recipe): LabelClasses | undefined {
  const label = labelOf(recipe);
  if (!label) return undefined;
  const { labelCol, indexer, keepsUnlabelled } = label;
  const isMirrored = !indexer && classNumber(positiveOf(recipe) ?? '') === 0;
  return { labelCol, hasStrays: false, keepsUnlabelled, positive: isMirrored ? 0 : 1 };
}

/** Checks all that can be known without the data. `place` starts any error. */
export function parseRecipe(value: unknown, place: string): Recipe {
  return checkedRecipe(checked(recipeSchema, value, place), place);
}

/** The same, for a look at the features: the stages may be yet to come. */
export function parseRecipeForPreview(value: unknown, place: string): Recipe {
  const schema = recipeSchema.extend({ stages: z.array(stageEntry).default([]) });
  return checkedRecipe(checked(schema, value, place), place);
}

function checkedRecipe(recipe: Recipe, place: string): Recipe {
  within(place, () => {
    const features = inRunningOrder(definitionsOf(recipe));
    if (recipe.clean.dropShortWindows && !features.some(({ kind }) => kind === 'window'))
      throw new InputError('clean.dropShortWindows is set, but no feature is a window. Remove it.');
    const { where } = recipe.clean;
    if (where !== undefined) within('clean: where', () => new Expression(String(where)));
    if (recipe.stages.length === 0) return;
    const [pipeline, evaluators] = [pipelineOf(recipe), evaluatorsOf(recipe)];
    if (recipe.positive !== undefined && !labelOf(recipe))
      throw new InputError('positive names a class, but no stage is a classifier. Remove it.');
    if (recipe.tune) tuningOf(recipe.tune, pipeline, evaluators);
    if (recipe.tune?.numFolds && recipe.split?.time !== undefined) {
      throw new InputError(
        'tune.numFolds would fit on rows later than those that it validates on. With split.time, use trainRatio.',
      );
    }
    const metrics = [...evaluators.keys()];
    const gate = recipe.promote?.metric;
    if (gate === undefined || metrics.includes(gate)) return;
    throw new InputError(
      `promote.metric is ${quote(gate)}, which "evaluate" does not give. ${suggest(gate, metrics)}`,
    );
  });
  return recipe;
}
