import { z } from 'zod';
import type { Schema } from '../../columns/schema.js';
import { checkColumnPairs, columnPairs, oneOrManyColumns } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { anyDouble, checkPerColumn } from '../params.js';
import { bucketStep, handleMissing, isRising } from './buckets.js';

const splits = z.array(anyDouble).min(3).refine(isRising, 'must rise strictly.');

const params = z
  .strictObject({
    ...oneOrManyColumns,
    splits: splits.optional().describe('The edges of the buckets. A value outside them is always an error.'),
    splitsArray: z.array(splits).optional().describe('The splits for each of inputCols.'),
    handleInvalid: handleMissing,
  })
  .superRefine((given, context) => {
    checkColumnPairs(given, context);
    checkPerColumn(given, 'splitsArray', context);
    if (given.inputCols ? !given.splitsArray || given.splits : !given.splits)
      context.addIssue('give splits with inputCol, or else splitsArray with inputCols.');
  });

/** Numbers the range that each value falls in, from 0. Trees take the ranges for categories. */
export class Bucketizer extends Transformer<typeof params> {
  static readonly definition = { type: 'Bucketizer', params };

  protected steps(schema: Schema): ColumnStep[] {
    const { splitsArray = [this.params.splits ?? []], handleInvalid } = this.params;
    return columnPairs(this.params).map((pair, i) => bucketStep(schema, pair, splitsArray[i], handleInvalid));
  }
}
