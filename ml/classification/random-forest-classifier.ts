import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import type { Fit } from '../runner/fit.js';
import { fitForest } from '../tree/growing/fit-forest.js';
import { classShares } from '../tree/model/class-shares.js';
import { classTreeParams, forestParams } from '../tree/model/params.js';
import { nodeTable } from '../tree/model/predictor.js';
import { storedClassForest as fitted } from '../tree/model/stored.js';
import { classTreeOutputs, classTrees } from './class-trees.js';
import { Classifier, probabilisticParams } from './classifier.js';
import { DecisionTreeClassificationModel } from './decision-tree-classifier.js';
import { EnsembleClassificationModel } from './ensemble-model.js';

const params = probabilisticParams.extend({ ...classTreeParams, ...forestParams });
type Fitted = z.infer<typeof fitted>;

export class RandomForestClassificationModel extends EnsembleClassificationModel<typeof params, Fitted> {
  static readonly definition = { type: 'RandomForestClassificationModel', params, fitted };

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

/** Learns many trees, each from rows and features that are drawn at random, and lets them vote. */
export class RandomForestClassifier extends Classifier<typeof params, RandomForestClassificationModel> {
  static readonly definition = {
    type: 'RandomForestClassifier',
    params,
    model: RandomForestClassificationModel,
  };

  protected override outputs(schema: Schema): Schema {
    return [...super.outputs(schema), ...classTreeOutputs(schema, this.params, 'vector')];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    return fitForest(schema, this.params, classTrees(schema, this.params), (forest) => forest);
  }
}
