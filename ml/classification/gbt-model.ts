import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import type { Inspectable, StagedLoss } from '../pipeline/inspection.js';
import { choiceInAnyCase } from '../pipeline/params.js';
import { DecisionTreeRegressionModel } from '../regression/decision-tree-model.js';
import { boostingParams } from '../tree/model/params.js';
import { storedBoosted as fitted } from '../tree/model/stored.js';
import { probabilisticParams } from './classification-model.js';
import { EnsembleClassificationModel } from './ensemble-model.js';

export const NUM_CLASSES = 2;

const params = probabilisticParams.extend({
  ...boostingParams,
  lossType: choiceInAnyCase('logistic').describe('What the trees minimise.'),
});

type Fitted = z.infer<typeof fitted>;

export class GBTClassificationModel
  extends EnsembleClassificationModel<typeof params, Fitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'GBTClassificationModel',
    params,
    fitted,
    learner: { type: 'GBTClassifier' },
  };

  readonly numClasses = NUM_CLASSES;
  readonly #table = this.ensemble.weightedPredictions();

  get trees(): DecisionTreeRegressionModel[] {
    return this.ensemble.members(DecisionTreeRegressionModel);
  }

  /** @internal */
  stagedLoss(): StagedLoss {
    return this.ensemble.stagedLoss(this.params.lossType);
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
