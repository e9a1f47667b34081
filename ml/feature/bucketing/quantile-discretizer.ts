import { z } from 'zod';
import { InputError, quote } from '../../../core/errors.js';
import { asNumbers, denseColumn } from '../../columns/column.js';
import { fieldOf, NUMERIC, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { doubles } from '../../pipeline/json.js';
import { Model } from '../../pipeline/model.js';
import { checkColumnPairs, columnPairs, oneOrManyColumns } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import type { Fit } from '../../runner/fit.js';
import { checkFittedColumns, checkPerColumn, relativeError } from '../params.js';
import { quantileFit } from '../quantiles/quantiles.js';
import { columnError } from '../quantiles/spark-ranks.js';
import { Bucketizer } from './bucketizer.js';
import { bucketStep, handleMissing, isRising } from './buckets.js';

const DEFAULT_BUCKETS = 2;
const bucketCount = z
  .int()
  .min(2)
  .max(2 ** 20);

const params = z
  .strictObject({
    ...oneOrManyColumns,
    numBuckets: bucketCount
      .default(DEFAULT_BUCKETS)
      .describe('How many buckets to make. Ties among the quantiles leave fewer.'),
    numBucketsArray: z.array(bucketCount).optional().describe('How many buckets for each of inputCols.'),
    relativeError,
    handleInvalid: handleMissing,
  })
  .superRefine((given, context) => {
    checkColumnPairs(given, context);
    checkPerColumn(given, 'numBucketsArray', context);
    if (given.numBucketsArray && given.numBuckets !== DEFAULT_BUCKETS)
      context.addIssue('give numBuckets or numBucketsArray, not both.');
  });

const fitted = z.object({
  splitsArray: z.array(
    doubles.refine((splits) => splits.length > 1 && isRising(splits), 'must rise strictly.'),
  ),
});
type Fitted = z.infer<typeof fitted>;

export class QuantileDiscretizerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'QuantileDiscretizerModel', params, fitted };

  /** For each input column, the edges of its buckets, from -∞ to ∞. */
  get splitsArray(): number[][] {
    return this.fitted.splitsArray.map((splits) => Array.from(splits));
  }

  /** The edges for the only input column. */
  get splits(): number[] {
    if (this.fitted.splitsArray.length > 1)
      throw new InputError(`${this.type} has several columns. Use splitsArray.`);
    return this.splitsArray[0];
  }

  /** @internal Spark's discretizer gives a Bucketizer. */
  sparkCounterpart(): Bucketizer {
    const { inputCol, outputCol, inputCols, outputCols, handleInvalid } = this.params;
    const edges = inputCols ? { splitsArray: this.splitsArray } : { splits: this.splits };
    return new Bucketizer({ inputCol, outputCol, inputCols, outputCols, handleInvalid, ...edges });
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { splitsArray, params: given } = this;
    checkFittedColumns(given, splitsArray);
    return columnPairs(given).map((pair, i) => bucketStep(schema, pair, splitsArray[i], given.handleInvalid));
  }
}

/** Cuts a column at its quantiles, into buckets that hold about equally many rows. */
export class QuantileDiscretizer extends PassEstimator<typeof params, QuantileDiscretizerModel> {
  static readonly definition = { type: 'QuantileDiscretizer', params, model: QuantileDiscretizerModel };

  protected outputs(schema: Schema): Schema {
    return columnPairs(this.params).map(({ input, output }) => {
      fieldOf(schema, input, NUMERIC);
      return { name: output, type: 'double' };
    });
  }

  /** @internal */
  passes(): Fit<Fitted> {
    const inputs = columnPairs(this.params).map(({ input }) => input);
    const splitsAt = (quantiles: number[], i: number): Float64Array => {
      if (quantiles.length > 0) return Float64Array.from(new Set([-Infinity, ...quantiles, Infinity]));
      throw new InputError(
        `every value of ${quote(inputs[i])} is missing, so it has no quantiles. Leave it out.`,
      );
    };
    return quantileFit({
      columns: inputs,
      read: ({ rows, columns }) => columns.map((column) => denseColumn(rows, 1, asNumbers(column))),
      probabilities: (i) => {
        const buckets = this.params.numBucketsArray?.[i] ?? this.params.numBuckets;
        return Array.from({ length: buckets - 1 }, (_, split) => (split + 1) / buckets);
      },
      relativeError: columnError(this.params.relativeError),
      finish: (quantiles) => ({ splitsArray: quantiles.map(splitsAt) }),
    });
  }
}
