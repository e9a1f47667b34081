import { z } from 'zod';
import type { VectorColumn } from '../columns/column.js';
import { trainingHistory, type TrainingHistory } from '../linear/history.js';
import { opposedMargins } from '../linear/margins.js';
import { linearParams, singleOutput as fitted } from '../linear/params.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import { sparkRow } from '../pipeline/spark-data.js';
import { ClassificationModel, classifierParams } from './classification-model.js';

const params = z.strictObject({
  ...linearParams,
  threshold: z.number().default(0).describe('Class 1 is predicted when its raw prediction is above this.'),
  ...classifierParams.shape,
});

type Fitted = z.infer<typeof fitted>;

const sparkData = sparkRow(
  fitted,
  { coefficients: 'vector', intercept: 'double' },
  {
    load: ({ coefficients, intercept }) => ({
      coefficients,
      intercepts: Float64Array.of(intercept),
      objectiveHistory: new Float64Array(),
    }),
    save: ({ coefficients, intercepts }) => ({ coefficients, intercept: intercepts[0] }),
    size: ({ coefficients }) => coefficients.length,
  },
);

export class LinearSVCModel extends ClassificationModel<typeof params, Fitted> implements Inspectable {
  static readonly definition = {
    type: 'LinearSVCModel',
    params,
    fitted,
    learner: { type: 'LinearSVC' },
    sparkData,
  };

  readonly numClasses: number = 2;

  get numFeatures(): number {
    return this.fitted.coefficients.length;
  }

  get coefficients(): number[] {
    return Array.from(this.fitted.coefficients);
  }

  get intercept(): number {
    return this.fitted.intercepts[0];
  }

  get summary(): TrainingHistory {
    return trainingHistory(this.fitted.objectiveHistory);
  }

  /** @internal */
  override get favoursAClass(): boolean {
    return this.params.threshold !== 0;
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'coefficients', rows: [this.coefficients] };
  }

  /** @internal */
  recordedLoss(): Float64Array {
    return this.fitted.objectiveHistory;
  }

  protected rawPredictions(features: VectorColumn): Float64Array {
    return opposedMargins(this.fitted, features);
  }

  protected override decide(raw: Float64Array, _probabilities: Float64Array, start: number): number {
    return Number(raw[start + 1] > this.params.threshold);
  }
}
