import type { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import type { PredictorParams } from '../pipeline/examples.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import type { ColumnStep } from '../plan/step.js';
import { Ensemble, type EnsembleParams, type FittedEnsemble } from '../tree/model/ensemble.js';
import { DecisionTreeRegressionModel } from './decision-tree-model.js';
import { RegressionModel } from './regression-model.js';

export abstract class EnsembleRegressionModel<
  P extends z.ZodType<PredictorParams & EnsembleParams>,
  Fitted extends FittedEnsemble,
>
  extends RegressionModel<P, Fitted>
  implements Inspectable
{
  protected readonly ensemble = new Ensemble(this.params, this.fitted, this.training);
  readonly #table = this.ensemble.weightedPredictions();

  get numFeatures(): number {
    return this.fitted.numFeatures;
  }

  get trees(): DecisionTreeRegressionModel[] {
    return this.ensemble.members(DecisionTreeRegressionModel);
  }

  get getNumTrees(): number {
    return this.fitted.trees.length;
  }

  get treeWeights(): number[] {
    return this.ensemble.weights;
  }

  /** Leaves included. */
  get totalNumNodes(): number {
    return this.ensemble.nodeCount;
  }

  /** Each feature's share of the impurity that the splits removed. */
  get featureImportances(): number[] {
    return this.ensemble.importances;
  }

  /** The same, by the names of the columns that were assembled. */
  get namedFeatureImportances(): Record<string, number> {
    return this.ensemble.namedImportances;
  }

  /** All the trees as text, in Spark's layout. */
  get toDebugString(): string {
    return this.ensemble.text(this.type, { numFeatures: this.numFeatures });
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'importances', rows: [this.featureImportances] };
  }

  protected override steps(schema: Schema): ColumnStep[] {
    return [...super.steps(schema), ...this.ensemble.leafSteps()];
  }

  /** The weighted sum of the trees' predictions. */
  protected predictions(features: VectorColumn): Float64Array {
    return this.ensemble.sums(features, this.#table);
  }
}
