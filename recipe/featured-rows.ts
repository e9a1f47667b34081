/* A source's rows with their features: all of a recipe that comes before the row rules. */
import { within } from '../core/errors.js';
import type { DerivedFeatures } from '../ml/feature/derived/derived-features.js';
import type { Frame } from '../ml/frame/frame.js';
import { applyColumnRules, settingAside, type FilteredRows } from './cleaning.js';
import { withRecipeNames } from './column-names.js';
import { featureStageOf, type LookupTables } from './feature-stage.js';
import { pathsOf, type RecipePaths } from './paths.js';
import type { Recipe } from './recipe.js';

export interface FeaturedRows extends FilteredRows, RecipePaths {
  /** The source, with the recipe's names and no operation. */
  readonly named: Frame;
  /** The same with a column for each path. */
  readonly source: Frame;
  /** Absent where the recipe has none. */
  readonly features?: DerivedFeatures;
}

/**
 * `frame` has each row of `opened`, in order, but for those that `clean.maxMalformed` sets aside. It is `opened` itself
 * where there is nothing to do. Every column and type is checked here, before any of the source's rows is read.
 */
export async function featuredRows(
  opened: Frame,
  recipe: Recipe,
  tables: LookupTables = new Map(),
): Promise<FeaturedRows> {
  const named = withRecipeNames(opened, recipe);
  const { paths, clean } = pathsOf(named.schema, recipe);
  const start = { frame: named, rules: [] };
  const source = paths ? settingAside(start, 'paths', paths, clean) : start;
  const prepared = within('clean', () => applyColumnRules(source, clean));
  const features = await featureStageOf(prepared.frame.schema, recipe, tables);
  const rows = features ? settingAside(prepared, 'features', features.operation, clean) : prepared;
  return { ...rows, named, source: source.frame, paths, clean, features: features?.stage };
}
