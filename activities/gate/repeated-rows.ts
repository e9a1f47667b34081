/* Whether a run's metrics were taken on rows that its model was trained on, in spite of the split. */
import { quoteAll } from '../../core/errors.js';
import { findPlace } from '../../ml/columns/schema-index.js';
import { namesOf } from '../../ml/columns/schema.js';
import type { Model } from '../../ml/pipeline/model.js';
import { evenSample } from '../../ml/profiling/even-sample.js';
import { OverlapSearch, type Overlap } from '../../ml/profiling/overlap.js';
import type { StepContext } from '../../runtime/context.js';
import { frameOf } from '../../runtime/frames.js';
import { spread } from '../../runtime/spread.js';
import { openDataset, partitionRows, type Dataset } from '../../store/datasets/datasets.js';
import { memoize } from '../../store/runs/results.js';

const WORTH_A_WARNING = 0.05;

export const percentOf = ({ share }: Overlap): string => `${Math.round(100 * share)}%`;

async function overlapOf(
  context: StepContext,
  train: Dataset,
  test: Dataset,
  inputs: readonly string[],
  compared: readonly string[],
): Promise<Overlap> {
  const { store } = context;
  const columns = [...new Set([...inputs, ...compared])];
  const [testRows, sizes] = await Promise.all([openDataset(store, test), partitionRows(store, test.id)]);
  const { frame } = await evenSample(testRows, sizes, 'test');
  const places = columns.map((name) => findPlace(frame.schema, name));
  const search = new OverlapSearch(await frame.source.load(0, places), inputs.length);
  const training = (await frameOf(context, train)).select(columns);
  const parts = await spread(context, {
    name: `overlap-${train.id}`,
    count: training.source.partitionCount,
    bytes: train.bytes,
    run: (range) => search.copiesIn(training, range),
  });
  return search.overlap(parts);
}

/** Finds the overlap, and warns of a large one. Rows count as equal where the model cannot tell them apart, so an id that differs hides nothing. */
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
  const overlap = await memoize(store, runId, `save-overlap-${test.id}`, () =>
    overlapOf(context, train, test, inputs, columns),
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
