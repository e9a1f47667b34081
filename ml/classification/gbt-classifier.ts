import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import { checkValues } from '../pipeline/examples.js';
import { choiceInAnyCase } from '../pipeline/params.js';
import { DecisionTreeRegressionModel } from '../regression/decision-tree-regressor.js';
import type { Fit } from '../runner/fit.js';
import { indicatorColumns } from '../tree/binning/hold-out.js';
import { fitBoosted } from '../tree/boosting/fit-boosted.js';
import { boostingParams } from '../tree/model/params.js';
import { storedBoosted as fitted } from '../tree/model/stored.js';
import { treeOutputs } from './class-trees.js';
import { checkThresholds, Classifier, probabilisticParams } from './classifier.js';
import { EnsembleClassificationModel } from './ensemble-model.js';

const params = probabilisticParams.extend({
  ...boostingParams,
  lossType: choiceInAnyCase('logistic').describe('What the trees minimise.'),
});
type Fitted = z.infer<typeof fitted>;

const NUM_CLASSES = 2;

export class GBTClassificationModel extends EnsembleClassificationModel<typeof params, Fitted> {
  static readonly definition = { type: 'GBTClassificationModel', params, fitted };

  readonly numClasses = NUM_CLASSES;
  readonly #table = this.ensemble.weightedPredictions();

  get trees(): DecisionTreeRegressionModel[] {
    return this.ensemble.members(DecisionTreeRegressionModel);
  }

  /** The weighted sum of the trees is the score of class 1, and its opposite that of class 0. */
  protected rawPredictions(features: VectorColumn): Float64Array {
    const margins = this.ensemble.sums(features, this.#table);
    const raw = new Float64Array(NUM_CLASSES * margins.length);
    for (let row = 0; row < margins.length; row++) {
      raw[2 * row] = -margins[row];
      raw[2 * row + 1] = margins[row];
    }
    return raw;
  }

  protected override probabilities(raw: Float64Array): Float64Array {
    const chances = new Float64Array(raw.length);
    for (let at = 0; at < raw.length; at += NUM_CLASSES) {
      chances[at] = 1 / (1 + Math.exp(-2 * raw[at]));
      chances[at + 1] = 1 - chances[at];
    }
    return chances;
  }
}

/** Learns trees one after another, each to correct those before it. It tells two classes apart, 0 and 1. */
export class GBTClassifier extends Classifier<typeof params, GBTClassificationModel> {
  static readonly definition = { type: 'GBTClassifier', params, model: GBTClassificationModel };

  /** @internal */
  override get isBinary(): boolean {
    return true;
  }

  protected override outputs(schema: Schema): Schema {
    checkThresholds(this.params, NUM_CLASSES);
    indicatorColumns(schema, this.params);
    return [...super.outputs(schema), ...treeOutputs(schema, this.params, 'vector')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const rule = 'a class must be 0 or 1. For more classes, use RandomForestClassifier.';
    return fitBoosted(schema, this.params, (labels) => {
      checkValues(labels, this.params.labelCol, rule, (label) => label === 0 || label === 1);
      return NUM_CLASSES;
    });
  }
}
