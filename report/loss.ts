/* The loss by iteration. A linear model records it. Boosting does not, so it is measured on the sample. */
import { asNumbers, asVectors } from '../ml/columns/column.js';
import { take } from '../ml/columns/take.js';
import type { Frame } from '../ml/frame/frame.js';
import type { Model } from '../ml/pipeline/model.js';
import { spreadPlaces } from '../ml/profiling/even-sample.js';
import { Ensemble, type EnsembleParams, type FittedEnsemble } from '../ml/tree/model/ensemble.js';
import { LOSSES } from '../ml/tree/model/losses.js';
import type { Basis, Loss, Point } from './facts.js';
import { columnsOf } from './sample.js';

const MOST_POINTS = 500;
/** Rows times trees, unless that leaves too few rows to show a trend. */
const MOST_VISITS = 50_000;
const LEAST_ROWS = 500;

type BoostedParams = EnsembleParams & { readonly labelCol: string; readonly lossType: keyof typeof LOSSES };

function pointsOf(losses: Float64Array, first: number): Point[] {
  const stride = Math.ceil(losses.length / MOST_POINTS);
  return Array.from(losses, (loss, i): Point => [first + i, loss]).filter(
    (_, i) => i % stride === 0 || i === losses.length - 1,
  );
}

export function recordedLoss(model: Model): Loss | undefined {
  const { objectiveHistory: history } = model.saved.fitted as { objectiveHistory?: unknown };
  // A model that was solved directly records one value.
  if (!(history instanceof Float64Array) || history.length < 2) return undefined;
  return { name: 'objective', points: pointsOf(history, 0) };
}

/** `rows` is the sample as the model takes it. */
export async function boostedLoss(model: Model, rows: Frame, basis: Basis): Promise<Loss | undefined> {
  const { fitted, training } = (model as Model<never, Partial<FittedEnsemble>>).saved;
  if (!fitted.treeWeights) return undefined;
  const params = model.params as BoostedParams;
  const trees = fitted.treeWeights.length;
  const all = await columnsOf(rows, [params.featuresCol, params.labelCol]);
  const places = spreadPlaces(all[0].length, Math.max(LEAST_ROWS, Math.floor(MOST_VISITS / trees)));
  const [features, labels] = all.map((column) => take(column, places));

  const ensemble = new Ensemble(params, fitted as FittedEnsemble, training);
  const steps = ensemble.lookUp(asVectors(features), ensemble.weightedPredictions());
  const loss = LOSSES[params.lossType];
  const means = new Float64Array(trees);
  loss.targets(asNumbers(labels)).forEach((target, row) => {
    for (let tree = 0, margin = 0; tree < trees; tree++)
      means[tree] += loss.error(target, (margin += steps[row * trees + tree])) / places.length;
  });
  return {
    name: `${params.lossType} loss`,
    basis: { ...basis, rows: places.length },
    points: pointsOf(means, 1),
  };
}
