/* Whether a run's metrics were taken on rows that its model was trained on, in spite of the split. */
import { quoteAll } from '../../core/errors.js';
import { namesOf } from '../../ml/columns/schema.js';
import type { Model } from '../../ml/pipeline/model.js';
import { overlapOf, type Overlap } from '../../ml/profiling/overlap.js';
import type { StepContext } from '../../runtime/context.js';
import { openDataset, type Dataset } from '../../store/datasets/datasets.js';
import { remember } from '../../store/runs/steps.js';

const WORTH_A_WARNING = 0.05;

export const percentOf = ({ share }: Overlap): string => `${Math.round(100 * share)}%`;

/** Warns of them too. Rows count as equal where the model cannot tell them apart, so an id that differs hides nothing. */
export async function repeatedRows(
  context: StepContext,
  fitted: Model,
  train: Dataset,
  test: Dataset,
): Promise<Overlap> {
  const { store, runId } = context;
  const all = (await openDataset(store, test)).columns;
  // In a single input, values recur whether or not the records do.
  const columns = fitted.inputSchema.length > 1 ? namesOf(fitted.saved.training.schema) : all;
  const inputs = fitted.inputSchema.length > 1 ? namesOf(fitted.inputSchema) : all;
  const overlap = await remember(store, runId, `save-overlap-${test.id}`, () =>
    overlapOf(context, train, test, { columns, inputs }),
  );
  if (overlap.excess >= WORTH_A_WARNING) {
    const [where, rule] =
      columns.length === all.length
        ? ['', 'dropDuplicates: true']
        : [` in ${quoteAll(columns)}`, 'dropDuplicates with those columns'];
    context.warn(
      `${percentOf(overlap)} of the test rows are also training rows${where}, so the metrics flatter the model. ` +
        `Add ${rule} to "clean", or name those columns in split.by to keep the copies on one side.`,
    );
  }
  return overlap;
}
