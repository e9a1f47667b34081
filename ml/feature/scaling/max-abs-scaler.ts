import { z } from 'zod';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import type { Fit } from '../../runner/fit.js';
import { multiplied, perFeature, scaledFields, scalingStep } from '../per-feature.js';
import { boundsFit } from './bounds.js';

const params = z.strictObject({ inputCol, outputCol });

const fitted = perFeature('maxAbs');
type Fitted = z.infer<typeof fitted>;

export class MaxAbsScalerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'MaxAbsScalerModel', params, fitted };

  get maxAbs(): number[] {
    return Array.from(this.fitted.maxAbs);
  }

  protected steps(schema: Schema): ColumnStep[] {
    const factors = this.fitted.maxAbs.map((largest) => (largest === 0 ? 1 : 1 / largest));
    return [scalingStep(schema, this.params, factors.length, (vectors) => multiplied(vectors, factors))];
  }
}

/** Divides each feature by its largest magnitude. Zeros stay zeros, and NaN stays NaN. */
export class MaxAbsScaler extends PassEstimator<typeof params, MaxAbsScalerModel> {
  static readonly definition = { type: 'MaxAbsScaler', params, model: MaxAbsScalerModel };

  protected outputs(schema: Schema): Schema {
    return scaledFields(schema, this.params);
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    return boundsFit(fieldOf(schema, this.params.inputCol), (lows, highs) => ({
      maxAbs: highs.map((high, slot) => Math.max(0, high, -lows[slot])),
    }));
  }
}
