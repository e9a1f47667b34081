/* The live model's own windows over the new source. The new recipe may define others under the same names. */
import { namesOf } from '../../ml/columns/schema.js';
import { windowPlanOf } from '../../ml/feature/derived/window-plans.js';
import { Frame } from '../../ml/frame/frame.js';
import type { Model } from '../../ml/pipeline/model.js';
import { matchName } from '../../ml/spelling/names.js';
import { zipped } from '../../ml/windows/batch/columns.js';
import { eventSource } from '../../ml/windows/batch/event-source.js';
import type { StepContext } from '../../runtime/context.js';
import { storedWindows } from '../cleaning/windows.js';
import type { Challenger } from './challenger.js';
import { takeAsLiveReads } from './live-predictions.js';

/** `given` has the source's rows, with the paths that the live model reads. */
export async function withLiveWindows(
  context: StepContext,
  { source, recipe }: Challenger,
  live: Model,
  given: Frame,
): Promise<Frame> {
  const plan = windowPlanOf(live);
  if (!plan) return given;
  const { scorer } = live;
  const events = eventSource(plan, given, (column, field) =>
    scorer.present
      ? takeAsLiveReads(
          scorer,
          undefined,
          column,
          field,
          new Int32Array(column.length).map((_, row) => row),
        )
      : column,
  );
  const basis = { columns: given.columns, missing: recipe.source?.missing ?? [] };
  const windows = await storedWindows(context, source, plan, events, basis);
  // As in a scorer, a column of the source never stands in for a window.
  const names = namesOf(plan.fields);
  const schema = given.schema.map((field) =>
    matchName(field.name, names) === undefined ? field : { ...field, name: `${field.name} (in the source)` },
  );
  return Frame.of(zipped({ ...given.source, schema }, windows));
}
