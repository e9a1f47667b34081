/* What the gate asks of a classifier: that its classes are the live model's, and mean what the recipe takes them to. */
import { quote, quoteAll } from '../../core/errors.js';
import { classesOf, type ModelClasses } from '../../ml/classes/model-classes.js';
import { ClassificationModel } from '../../ml/classification/classification-model.js';
import { classFinder, RARE_CLASS_ROWS } from '../../ml/frame/label-classes.js';
import type { ClassNamer } from '../../ml/pipeline/inspection.js';
import type { Model } from '../../ml/pipeline/model.js';
import { runningOrder } from '../../ml/pipeline/running-order.js';
import type { Stage } from '../../ml/pipeline/stage.js';
import { evaluatorsOf, type Recipe } from '../../recipe/recipe.js';

/** No class, though a stored model may list it: its label was indexed with handleInvalid "keep". */
const NO_CLASS = '__unknown';

/** For each of `from`, its number among `to`, or -1. */
export function matchClasses(from: readonly string[], to: readonly string[]): number[] {
  const find = classFinder(to);
  return from.map((name) => (find(name).length === 1 ? find(name)[0] : -1));
}

/** The classes that only the live model has, and those that only the new one has. */
export function unmatched(
  live: readonly string[],
  fresh: readonly string[],
): { gone: string[]; added: string[] } {
  const numbers = matchClasses(live, fresh);
  const matched = new Set(numbers);
  return {
    gone: live.filter((name, i) => numbers[i] < 0 && name !== NO_CLASS),
    added: fresh.filter((_, number) => !matched.has(number)),
  };
}

/**
 * Where one class has gone and another has come, it may have been renamed. All the live model's right answers for it
 * would then count as wrong. `rows` has the test rows of each of the new model's classes.
 */
export function classObstacle(
  live: ModelClasses | undefined,
  fresh: ModelClasses | undefined,
  rows: ReadonlyMap<string, number>,
): string | undefined {
  if (!live || !fresh) return live === fresh ? undefined : 'only one of the two is a classifier';
  // A label that is not indexed has a class for each number up to its largest, with rows or without.
  const present = fresh.categories ?? fresh.names.filter((name) => rows.has(name));
  const { gone, added } = unmatched(live.names, present);
  const isLongTail =
    present.length - added.length >= 2 && added.every((name) => (rows.get(name) ?? 0) < RARE_CLASS_ROWS);
  if (gone.length === 0 || added.length === 0 || isLongTail) return undefined;
  return (
    `the classes cannot be matched, as it has ${quoteAll(gone)} where the new rows have ${quoteAll(added)}. ` +
    'If a class was renamed, spell it as before, or use `millrace models promote` once'
  );
}

/** Something in a recipe that goes by the classes' numbers. */
interface NumberUse {
  readonly what: string;
  readonly numbers: readonly number[];
  /** Whether it decides what is predicted, or which version goes live. Otherwise it is only reported. */
  readonly decides: boolean;
}

function numberUses(recipe: Recipe, fitted: Model, { names }: ModelClasses): NumberUse[] {
  const stages = runningOrder(fitted);
  const classifier = stages.findLast((stage) => stage instanceof ClassificationModel);
  const { predictionCol } = (classifier?.params ?? {}) as { predictionCol?: string };
  const isNamedByList = stages.some((stage: Stage & ClassNamer) => stage.namesByNumber?.(predictionCol));
  const evaluators = evaluatorsOf(recipe);
  const deciding = [recipe.promote?.metric, recipe.tune && (recipe.tune.metric ?? [...evaluators.keys()][0])];
  const all = [...names.keys()];
  return [
    { what: 'the threshold', numbers: classifier?.favoursAClass ? all : [], decides: true },
    { what: "IndexToString's labels", numbers: isNamedByList ? all : [], decides: true },
    ...Array.from(evaluators, ([key, evaluator]) => ({
      what: key,
      numbers: evaluator.classNumbers?.() ?? [],
      decides: deciding.includes(key),
    })),
  ];
}

/** What has become of the classes since the live version: a reason to refuse the new one, and what to warn of. */
export function classChanges(
  recipe: Recipe,
  fitted: Model,
  live: Model | undefined,
  liveVersion: number,
): { refusal?: string; warnings: string[] } {
  const [before, now] = [live && classesOf(live), classesOf(fitted)];
  if (!live && now?.categories && recipe.positive === undefined) {
    const used = numberUses(recipe, fitted, now).find(({ numbers }) => numbers.length > 0);
    const doubt = `live version ${liveVersion} cannot be loaded, so ${used?.what ?? ''} may be about another class than before.`;
    return { warnings: used ? [doubt] : [] };
  }
  if (!before || !now) return { warnings: [] };
  const { gone, added } = unmatched(before.names, now.names);
  const warnings = [
    ...(gone.length > 0
      ? [`live version ${liveVersion} has classes that this one lacks: ${quoteAll(gone)}.`]
      : []),
    ...(added.length > 0
      ? [`this version has classes that live version ${liveVersion} lacks: ${quoteAll(added)}.`]
      : []),
  ];
  const numbers = matchClasses(before.names, now.names);
  if (!before.categories && numbers.some((number, old) => number >= 0 && number !== old)) {
    warnings.push(
      `live version ${liveVersion} predicts the class itself, and this one its index. Have callers read predictedLabel and probabilityByLabel.`,
    );
  }
  if (recipe.positive !== undefined) return { warnings };

  const hasMoved = (number: number): boolean =>
    number < Math.min(numbers.length, now.names.length) &&
    numbers[number] !== number &&
    before.names[number] !== NO_CLASS;
  const moved = numberUses(recipe, fitted, now).flatMap(({ what, numbers: used, decides }) => {
    const number = used.toReversed().find(hasMoved);
    if (number === undefined) return [];
    const change = `class ${number} is now ${quote(now.names[number])}, and is ${quote(before.names[number])} in live version ${liveVersion}`;
    const remedy =
      now.names.length === 2
        ? 'Name the class that is meant in the recipe\'s "positive"'
        : 'Name the class in metricLabel, or fix the order with stringOrderType: alphabetAsc';
    return { decides, text: `${change}, so ${what} would be about another class. ${remedy}` };
  });
  const refusal = moved.find(({ decides }) => decides)?.text;
  return {
    refusal,
    warnings: [...warnings, ...moved.filter(({ decides }) => !decides).map(({ text }) => `${text}.`)],
  };
}
