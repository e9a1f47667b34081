/* A source's rows with their features: all of a recipe that comes before the row rules. */
import { within } from '../core/errors.js';
import { namesOf } from '../ml/columns/schema.js';
import type { Source } from '../ml/columns/source.js';
import type { DerivedFeatures } from '../ml/feature/derived/derived-features.js';
import { Frame } from '../ml/frame/frame.js';
import { operationSteps, type Operation } from '../ml/plan/operation.js';
import { batchSchema, eventErrorStep, SINCE_START, zipped } from '../ml/windows/batch/columns.js';
import { applyColumnRules, settingAside, type FilteredRows } from './cleaning.js';
import { withRecipeNames } from './column-names.js';
import { featureStageOf, type LookupTables } from './feature-stage.js';
import { checkLabelLeaks } from './label-leaks.js';
import { pathsOf, type RecipePaths } from './paths.js';
import { recipeWindows, type RecipeWindows } from './recipe-windows.js';
import type { Recipe } from './recipe.js';

export interface FeaturedRows extends FilteredRows, RecipePaths {
  /** The source, with the recipe's names and no operation. */
  readonly named: Frame;
  /** The same with a column for each path, and the windows' columns. */
  readonly source: Frame;
  /** Absent where the recipe has none. */
  readonly features?: DerivedFeatures;
  /** Where the recipe has some, `frame` also has the column `SINCE_START`, until the filters are applied. */
  readonly windows?: RecipeWindows;
  /** Warnings of windows that may read the label. */
  readonly leaks: readonly string[];
}

const notComputed = (): never => {
  throw new TypeError('the windows were not computed');
};

/** The features, the errors that only windows found, and then the columns in the order that they would have without windows. */
function afterWindows(
  { stage, operation }: { stage: DerivedFeatures; operation: Operation },
  columns: readonly string[],
): Operation {
  const apart = [...namesOf(stage.fields), SINCE_START.name];
  const select = [
    ...columns.filter((name) => ![...apart, ...eventErrorStep.inputs].includes(name)),
    ...apart,
  ];
  return {
    op: 'transform',
    by: { plan: (schema) => [...operationSteps(operation, schema), eventErrorStep, { select }] },
  };
}

/**
 * `frame` has each row of `opened`, in order, but for those that `clean.maxMalformed` sets aside. It is `opened` itself
 * where there is nothing to do. Every column and type is checked here, before any of the source's rows is read.
 * So the caller computes the `windows` afterwards, and `loadWindows` gives their columns when rows are read.
 */
export async function featuredRows(
  opened: Frame,
  recipe: Recipe,
  tables: LookupTables = new Map(),
  loadWindows: Source['load'] = notComputed,
): Promise<FeaturedRows> {
  const named = withRecipeNames(opened, recipe);
  const { paths, clean } = pathsOf(named.schema, recipe);
  const sourceOver = (frame: Frame): FilteredRows =>
    paths ? settingAside({ frame, rules: [] }, 'paths', paths, clean) : { frame, rules: [] };
  const columns = within('clean', () => applyColumnRules(sourceOver(named), clean)).frame.schema;
  const features = await featureStageOf(columns, recipe, tables);
  const leaks = checkLabelLeaks(recipe, features?.stage, [...columns, ...(features?.stage.fields ?? [])]);
  const windows = features && recipeWindows(named, features.stage, { paths, clean });

  const added = windows ? batchSchema(windows.plan) : [];
  const source = sourceOver(
    windows
      ? Frame.of(zipped(named.source, { schema: added, load: loadWindows })).withExecution(named.execution)
      : named,
  );
  const select = clean.select && [...clean.select, ...namesOf(added)];
  const prepared = applyColumnRules(source, { ...clean, select });
  const operation =
    features && (windows ? afterWindows(features, prepared.frame.columns) : features.operation);
  const rows = operation ? settingAside(prepared, 'features', operation, clean) : prepared;
  return { ...rows, named, source: source.frame, paths, clean, features: features?.stage, windows, leaks };
}
