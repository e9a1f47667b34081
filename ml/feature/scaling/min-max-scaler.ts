import { z } from 'zod';
import { denseColumn, type VectorColumn } from '../../columns/column.js';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import type { Fit } from '../../runner/fit.js';
import { densified } from '../entries.js';
import { perFeature, rangesOf, scaledFields, scalingStep } from '../per-feature.js';
import { boundsFit } from './bounds.js';

const params = z
  .strictObject({
    inputCol,
    outputCol,
    min: z.number().default(0).describe("What each feature's smallest value becomes."),
    max: z.number().default(1).describe("What each feature's largest value becomes."),
  })
  .refine(({ min, max }) => min < max, 'min must be below max.');

const fitted = perFeature('originalMin', 'originalMax');
type Fitted = z.infer<typeof fitted>;

export class MinMaxScalerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'MinMaxScalerModel', params, fitted };

  get originalMin(): number[] {
    return Array.from(this.fitted.originalMin);
  }

  get originalMax(): number[] {
    return Array.from(this.fitted.originalMax);
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { min, max } = this.params;
    const { originalMin, originalMax } = this.fitted;
    const size = originalMin.length;
    const scales = originalMax.map((high, slot) =>
      high === originalMin[slot] ? 0 : (max - min) / (high - originalMin[slot]),
    );
    const middle = (min + max) / 2;
    const scale = (vectors: VectorColumn): VectorColumn => {
      const { values, length, nulls } = densified(vectors, 'Use MaxAbsScaler, which keeps zeros.');
      const scaled = new Float64Array(values.length);
      for (let at = 0; at < values.length;) {
        for (let slot = 0; slot < size; slot++, at++) {
          const isConstant = scales[slot] === 0 && !Number.isNaN(values[at]);
          scaled[at] = isConstant ? middle : (values[at] - originalMin[slot]) * scales[slot] + min;
        }
      }
      return denseColumn(length, size, scaled, nulls);
    };
    return [scalingStep(schema, this.params, size, scale)];
  }
}

/** Maps each feature's range onto [min, max]. A constant feature goes to the middle, and NaN stays NaN. */
export class MinMaxScaler extends PassEstimator<typeof params, MinMaxScalerModel> {
  static readonly definition = { type: 'MinMaxScaler', params, model: MinMaxScalerModel };

  protected outputs(schema: Schema): Schema {
    return scaledFields(schema, this.params);
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const field = fieldOf(schema, this.params.inputCol);
    return boundsFit(field, (lows, highs) => {
      rangesOf(lows, highs, field);
      return { originalMin: lows, originalMax: highs };
    });
  }
}
