import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { classShares } from '../tree/model/class-shares.js';
import { classTreeParams, forestParams } from '../tree/model/params.js';
import { nodeTable } from '../tree/model/predictor.js';
import { storedClassForest as fitted } from '../tree/model/stored.js';
import { probabilisticParams } from './classification-model.js';
import { DecisionTreeClassificationModel } from './decision-tree-model.js';
import { EnsembleClassificationModel } from './ensemble-model.js';

const params = probabilisticParams.extend({ ...classTreeParams, ...forestParams });

type Fitted = z.infer<typeof fitted>;

export class RandomForestClassificationModel extends EnsembleClassificationModel<typeof params, Fitted> {
  static readonly definition = {
    type: 'RandomForestClassificationModel',
    params,
    fitted,
    learner: { type: 'RandomForestClassifier' },
  };

  readonly #votes = classShares(
    nodeTable(this.fitted.trees.map(({ stats }) => stats)),
    this.fitted.numClasses,
    0,
  );

  get numClasses(): number {
    return this.fitted.numClasses;
  }

  get trees(): DecisionTreeClassificationModel[] {
    return this.ensemble.members(DecisionTreeClassificationModel);
  }

  /** Each tree has one vote, which it divides as the training rows of the leaf are divided. */
  protected rawPredictions(features: VectorColumn): Float64Array {
    return this.ensemble.sums(features, this.#votes, this.numClasses);
  }

  protected override probabilities(raw: Float64Array): Float64Array {
    return classShares(raw, this.numClasses, 1 / this.numClasses);
  }
}
