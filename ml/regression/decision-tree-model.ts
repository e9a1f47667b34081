import { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { fieldOf, type Schema } from '../columns/schema.js';
import { predictorParams } from '../pipeline/examples.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import type { ColumnStep } from '../plan/step.js';
import { bySlotName, depthOf, importancesOf, treeText } from '../tree/model/explain.js';
import { leafSteps, lookUpStep, optionalField } from '../tree/model/leaf-column.js';
import { regressionTreeParams } from '../tree/model/params.js';
import { TreePredictor } from '../tree/model/predictor.js';
import { storedRegressionTree as fitted } from '../tree/model/stored.js';
import { RegressionModel } from './regression-model.js';

const params = predictorParams.extend({
  ...regressionTreeParams,
  varianceCol: z.string().optional().describe("The column of the variance among the leaf's training labels."),
});

type Fitted = z.infer<typeof fitted>;

export class DecisionTreeRegressionModel
  extends RegressionModel<typeof params, Fitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'DecisionTreeRegressionModel',
    params,
    fitted,
    learner: { type: 'DecisionTreeRegressor' },
  };

  readonly #predictor = new TreePredictor([this.fitted.tree]);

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

  /** Each feature's share of the variance that the splits removed. */
  get featureImportances(): number[] {
    return importancesOf([this.fitted.tree], this.numFeatures);
  }

  /** The same, by the names of the columns that were assembled. */
  get namedFeatureImportances(): Record<string, number> {
    return bySlotName(this.featureImportances, fieldOf(this.training.schema, this.params.featuresCol));
  }

  /** The whole tree as text, in Spark's layout. */
  get toDebugString(): string {
    return treeText(this.type, this.fitted.tree, { numFeatures: this.numFeatures });
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'importances', rows: [this.featureImportances] };
  }

  protected predictions(features: VectorColumn): Float64Array {
    return this.#predictor.sums(features, this.fitted.tree.prediction);
  }

  protected override steps(schema: Schema): ColumnStep[] {
    const { featuresCol, varianceCol } = this.params;
    const variances = optionalField(varianceCol, 'double').map((field) =>
      lookUpStep(this.#predictor, this.fitted.tree.impurity, featuresCol, field),
    );
    return [...super.steps(schema), ...variances, ...leafSteps(this.#predictor, this.params, 'double')];
  }
}
