/* What all regressors' models share: their one output column, and how a row that cannot be scored is refused. */
import type { z } from 'zod';
import { quote } from '../../core/errors.js';
import { asVectors, numberColumn, type Column, type VectorColumn } from '../columns/column.js';
import { vectorOfSize, type Field, type Schema } from '../columns/schema.js';
import { nonFiniteFeature, type PredictorParams } from '../pipeline/examples.js';
import type { Inspectable } from '../pipeline/inspection.js';
import { Model } from '../pipeline/model.js';
import type { ColumnStep, StepRows } from '../plan/step.js';

/** As in Spark, an empty name leaves the column out. */
export function predictionFields({ predictionCol: name }: PredictorParams): Field[] {
  return name ? [{ name, type: 'double', role: 'prediction' }] : [];
}

export abstract class RegressionModel<P extends z.ZodType<PredictorParams>, Fitted>
  extends Model<P, Fitted>
  implements Inspectable
{
  abstract get numFeatures(): number;

  /** @internal */
  get learningTask(): 'regression' {
    return 'regression';
  }

  /** One for each row, which must not depend on the other rows. */
  protected abstract predictions(features: VectorColumn): Float64Array;

  protected steps(schema: Schema): ColumnStep[] {
    const field = vectorOfSize(schema, this.params.featuresCol, this.numFeatures);
    const run = ([input]: readonly Column[], rows: StepRows): Column[] => {
      const features = asVectors(input);
      const predictions = this.predictions(features);
      for (let row = 0; row < rows.count; row++) {
        if (features.nulls?.[row]) rows.fail(row, `column ${quote(field.name)} is missing.`);
        if (Number.isFinite(predictions[row])) continue;
        const problem = nonFiniteFeature(features, field, row, row + 1);
        rows.fail(row, problem ?? 'the prediction overflows. Scale the features.');
      }
      return [numberColumn(predictions)];
    };
    return predictionFields(this.params).map((output) => ({ inputs: [field.name], outputs: [output], run }));
  }
}
