import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { fieldOf, type Schema } from '../columns/schema.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import type { ColumnStep } from '../plan/step.js';
import { classShares } from '../tree/model/class-shares.js';
import { bySlotName, depthOf, importancesOf, treeText } from '../tree/model/explain.js';
import { leafSteps } from '../tree/model/leaf-column.js';
import { classTreeParams } from '../tree/model/params.js';
import { TreePredictor } from '../tree/model/predictor.js';
import { storedClassTree as fitted } from '../tree/model/stored.js';
import { ClassificationModel, probabilisticParams } from './classification-model.js';

const params = probabilisticParams.extend(classTreeParams);

type Fitted = z.infer<typeof fitted>;

export class DecisionTreeClassificationModel
  extends ClassificationModel<typeof params, Fitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'DecisionTreeClassificationModel',
    params,
    fitted,
    learner: { type: 'DecisionTreeClassifier' },
  };

  readonly #predictor = new TreePredictor([this.fitted.tree]);

  get numClasses(): number {
    return this.fitted.numClasses;
  }

  get numFeatures(): number {
    return this.fitted.numFeatures;
  }

  /** The most splits between the root and a leaf. */
  get depth(): number {
    return depthOf(this.fitted.tree);
  }

  /** Leaves included. */
  get numNodes(): number {
    return this.fitted.tree.feature.length;
  }

  /** Each feature's share of the impurity that the splits removed. */
  get featureImportances(): number[] {
    return importancesOf([this.fitted.tree], this.numFeatures);
  }

  /** The same, by the names of the columns that were assembled. */
  get namedFeatureImportances(): Record<string, number> {
    return bySlotName(this.featureImportances, fieldOf(this.training.schema, this.params.featuresCol));
  }

  /** The whole tree as text, in Spark's layout. */
  get toDebugString(): string {
    const { type, numClasses, numFeatures } = this;
    return treeText(type, this.fitted.tree, { numClasses, numFeatures });
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'importances', rows: [this.featureImportances] };
  }

  /** The weight of each class among the training rows of the leaf. */
  protected rawPredictions(features: VectorColumn): Float64Array {
    return this.#predictor.sums(features, this.fitted.tree.stats, this.numClasses);
  }

  /** A leaf whose rows all had weight 0 favours no class. Spark fails on such a leaf. */
  protected override probabilities(raw: Float64Array): Float64Array {
    return classShares(raw, this.numClasses, 1 / this.numClasses);
  }

  protected override steps(schema: Schema): ColumnStep[] {
    return [...super.steps(schema), ...leafSteps(this.#predictor, this.params, 'double')];
  }
}
