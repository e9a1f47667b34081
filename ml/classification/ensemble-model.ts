import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import type { ColumnStep } from '../plan/step.js';
import { Ensemble, type EnsembleParams, type FittedEnsemble } from '../tree/model/ensemble.js';
import { ClassificationModel, type probabilisticParams } from './classification-model.js';

export abstract class EnsembleClassificationModel<
  P extends z.ZodType<z.infer<typeof probabilisticParams> & EnsembleParams>,
  Fitted extends FittedEnsemble,
>
  extends ClassificationModel<P, Fitted>
  implements Inspectable
{
  protected readonly ensemble = new Ensemble(this.params, this.fitted, this.training);

  get numFeatures(): number {
    return this.fitted.numFeatures;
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
    return this.ensemble.text(this.type, { numClasses: this.numClasses, numFeatures: this.numFeatures });
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'importances', rows: [this.featureImportances] };
  }

  protected override steps(schema: Schema): ColumnStep[] {
    return [...super.steps(schema), ...this.ensemble.leafSteps()];
  }
}
