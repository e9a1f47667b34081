/* A recipe's windows, planned over the source's rows. */
import { InputError, quote } from '../core/errors.js';
import { featurePlace } from '../ml/feature/derived/definitions.js';
import type { DerivedFeatures } from '../ml/feature/derived/derived-features.js';
import { planWindows } from '../ml/feature/derived/window-plans.js';
import type { Frame } from '../ml/frame/frame.js';
import { isPreparing } from '../ml/scoring/preparation.js';
import { matchName } from '../ml/spelling/names.js';
import type { WindowPlan } from '../ml/windows/plan.js';
import { prepared } from './cleaning.js';
import { leniently, type RecipePaths } from './paths.js';

export interface RecipeWindows {
  readonly plan: WindowPlan;
  /** Every row of the source, with the columns that the plan reads. */
  readonly events: Frame;
}

/** Undefined if the stage has none. */
export function recipeWindows(
  named: Frame,
  stage: DerivedFeatures,
  { paths, clean }: RecipePaths,
): RecipeWindows | undefined {
  if (stage.windows.length === 0) return undefined;
  const source = paths ? named.with(leniently(paths)) : named;
  for (const { name } of stage.windows) {
    // To the model a window is an input, so even a column that the rules drop or rename would be taken for it.
    const column = matchName(name, source.columns);
    if (column !== undefined)
      throw new InputError(
        `${featurePlace(name)} has the name of the source's column ${quote(column)}. Give the window another name.`,
      );
  }
  const { select, ...rules } = clean;
  const events = prepared(source, { select });
  const preparation = prepared(events, rules).operations.filter(isPreparing);
  return { plan: planWindows(stage, stage.windows, { schema: events.schema, preparation }), events };
}
