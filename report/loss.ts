/* The loss by iteration. A linear model records it. Boosting does not, so it is measured on the sample. */
import { asNumbers, asVectors } from '../ml/columns/column.js';
import { take } from '../ml/columns/take.js';
import type { Frame } from '../ml/frame/frame.js';
import type { PredictorParams } from '../ml/pipeline/examples.js';
import type { Inspectable } from '../ml/pipeline/inspection.js';
import type { Model } from '../ml/pipeline/model.js';
import { spreadPlaces } from '../ml/profiling/even-sample.js';
import type { Basis, LossFacts, PlotPoint } from './facts.js';
import { columnsOf } from './sample.js';

const MOST_POINTS = 500;
/** Rows times iterations, unless that leaves too few rows to show a trend. */
const MOST_VISITS = 50_000;
const LEAST_ROWS = 500;

function pointsOf(losses: Float64Array, first: number): PlotPoint[] {
  const stride = Math.ceil(losses.length / MOST_POINTS);
  return Array.from(losses, (loss, i): PlotPoint => [first + i, loss]).filter(
    (_, i) => i % stride === 0 || i === losses.length - 1,
  );
}

export function recordedLoss(model: Inspectable): LossFacts | undefined {
  const history = model.recordedLoss?.();
  // A model that was solved directly records one value.
  if (!history || history.length < 2) return undefined;
  return { name: 'objective', points: pointsOf(history, 0) };
}

/** `rows` is the sample as the model takes it. */
export async function measuredLoss(
  model: Model & Inspectable,
  rows: Frame,
  basis: Basis,
): Promise<LossFacts | undefined> {
  const loss = model.stagedLoss?.();
  if (!loss) return undefined;
  const { featuresCol, labelCol } = model.params as PredictorParams;
  const all = await columnsOf(rows, [featuresCol, labelCol]);
  const places = spreadPlaces(all[0].length, Math.max(LEAST_ROWS, Math.floor(MOST_VISITS / loss.iterations)));
  const [features, labels] = all.map((column) => take(column, places));
  return {
    name: loss.name,
    basis: { ...basis, rows: places.length },
    points: pointsOf(loss.measure(asVectors(features), asNumbers(labels)), 1),
  };
}
