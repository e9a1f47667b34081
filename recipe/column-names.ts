/* Gives the source's columns the names that the recipe calls them, so that the model does not depend on the header. */
import type { Path } from '../ml/columns/path.js';
import { Expression } from '../ml/expression/expression.js';
import { expressionsIn, namesMade } from '../ml/expression/select.js';
import { referencesOf } from '../ml/feature/derived/definitions.js';
import { Frame } from '../ml/frame/frame.js';
import { runningOrder } from '../ml/pipeline/running-order.js';
import { selectionOf } from '../ml/pipeline/selecting.js';
import { Stage } from '../ml/pipeline/stage.js';
import { columnsTestedBy } from '../ml/plan/condition.js';
import { looseForm, matchNames } from '../ml/spelling/names.js';
import { definitionsOf } from './features.js';
import { evaluatorsOf, pipelineOf, type Recipe } from './recipe.js';

const COLUMN_PARAM = /Cols?$/;
/** Any other column param names one that its stage writes. */
const INPUT_PARAM = /^(input|label|features|weight|validationIndicator|offset|censor)Cols?$/;

const namesIn = (value: unknown): string[] => [value].flat().filter((name) => typeof name === 'string');

/** The names that the recipe uses after `select` and `rename`, and before anything has made them. */
export function namesUsed(recipe: Recipe): Set<string> {
  const { rename = {}, cast = {}, fillna = {}, dropna, filter = [], dropDuplicates } = recipe.clean;
  const features = definitionsOf(recipe);
  const needed = new Set<string>();
  const made = new Set([...Object.values(rename), ...features.map(({ name }) => name)]);
  const use = (value: unknown): void => namesIn(value).forEach((name) => made.has(name) || needed.add(name));
  const visit = (stage: Stage): void => {
    const params = Object.entries(stage.params) as [string, unknown][];
    for (const [key, value] of params) if (INPUT_PARAM.test(key)) use(value);
    for (const name of namesMade(selectionOf(stage) ?? { items: [] })) made.add(name);
    for (const [key, value] of params) {
      if (COLUMN_PARAM.test(key) && !INPUT_PARAM.test(key)) for (const name of namesIn(value)) made.add(name);
      for (const inner of [value].flat()) if (inner instanceof Stage) visit(inner as Stage);
    }
  };
  [Object.keys(cast), Object.keys(fillna), dropna, ...filter.map(columnsTestedBy), dropDuplicates].forEach(
    use,
  );
  const { gap, ...split } = recipe.split ?? {};
  Object.values(split).forEach(use);
  for (const feature of features) if (feature.kind !== 'expression') use(feature.by);
  use(recipe.time);
  [pipelineOf(recipe), ...evaluatorsOf(recipe).values()].forEach(visit);
  return needed;
}

/** A path into a column that an earlier statement made is none of the source's. */
function pathsInStatements(recipe: Recipe): Path[] {
  const selections = runningOrder(pipelineOf(recipe)).flatMap((stage) => selectionOf(stage) ?? []);
  return selections.flatMap((selection, at) => {
    const made = selections.slice(0, at).flatMap(namesMade).map(looseForm);
    const paths = expressionsIn(selection).flatMap(({ references }) => references);
    return paths.filter(([root]) => !made.includes(looseForm(root)));
  });
}

/** What the recipe's expressions read. They find a name in any spelling, so no column is renamed for them. */
export function pathsRead(recipe: Recipe): Path[] {
  const { where } = recipe.clean;
  return [
    ...definitionsOf(recipe).flatMap(referencesOf),
    ...pathsInStatements(recipe),
    ...(where === undefined ? [] : new Expression(String(where)).references),
  ];
}

function namesNeeded(recipe: Recipe): string[] {
  const { select, rename = {} } = recipe.clean;
  return [...(select ?? []), ...Object.keys(rename), ...(select ? [] : namesUsed(recipe))];
}

/** `source` is a dataset as it was opened. It is given back as it is if no name changes. */
export function withRecipeNames(source: Frame, recipe: Recipe): Frame {
  const matches = matchNames(namesNeeded(recipe), source.columns);
  if (matches.size === 0) return source;
  const names = new Map(Array.from(matches, ([wanted, found]) => [found, wanted]));
  const schema = source.schema.map((field) => ({ ...field, name: names.get(field.name) ?? field.name }));
  return Frame.of({ ...source.source, schema }).withExecution(source.execution);
}
