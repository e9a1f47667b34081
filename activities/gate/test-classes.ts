/* The classes among a run's test rows. */
import { quote } from '../../core/errors.js';
import { classesOf } from '../../ml/classes/model-classes.js';
import { fieldOf } from '../../ml/columns/schema.js';
import { MulticlassClassificationEvaluator } from '../../ml/evaluation/multiclass-classification-evaluator.js';
import { PredictionMetrics } from '../../ml/evaluation/prediction-metrics.js';
import { className } from '../../ml/frame/label-classes.js';
import { classesForMetrics } from '../../recipe/recipe.js';
import type { StepContext } from '../../runtime/context.js';
import { frameOf } from '../../runtime/frames.js';
import { memoize } from '../../store/runs/results.js';
import type { Challenger } from './challenger.js';

/** The rows of each class, by its name. Empty unless the model learns classes. */
export async function testRowsByClass(
  context: StepContext,
  { recipe, fitted, test }: Challenger,
): Promise<Map<string, number>> {
  const classes = classesForMetrics(recipe);
  if (!classes) return new Map();
  const { labelCol } = classes;
  const counts = await memoize(context.store, context.runId, 'save-test-classes', async () => {
    const scored = fitted.transform((await frameOf(context, test)).withClasses(classes));
    const label = fieldOf(scored.schema, labelCol);
    const counter = new MulticlassClassificationEvaluator({ labelCol, predictionCol: labelCol });
    const { confusion } = await new PredictionMetrics(scored.cast({ [labelCol]: 'double' })).statistics(
      counter,
    );
    return Array.from(
      confusion,
      ([number, rows]) => [className(label, number), rows.get(number) ?? 0] as const,
    );
  });
  return new Map(counts);
}

/** On rows of one class, a model that always names it is perfect. So no metric can vouch for a model. */
export async function oneClassRefusal(
  context: StepContext,
  challenger: Challenger,
): Promise<string | undefined> {
  const metric = challenger.recipe.promote?.metric;
  const learned = classesOf(challenger.fitted)?.names;
  if (metric === undefined || !learned) return undefined;
  const [side, names] =
    learned.length < 2
      ? ['training', learned]
      : ['test', [...(await testRowsByClass(context, challenger)).keys()]];
  if (names.length !== 1) return undefined;
  return `its ${side} rows hold one class only, ${quote(names[0])}, so ${metric} says nothing of it. Look for lost labels, or add rows`;
}
