/* What all learners of classes share. */
import type { z } from 'zod';
import type { Schema } from '../columns/schema.js';
import { PassEstimator } from '../pipeline/estimator.js';
import { checkValues, exampleColumns } from '../pipeline/examples.js';
import { Model } from '../pipeline/model.js';
import { scoreFields, type ClassifierParams } from './classification-model.js';

/** Checks that each label is a class number, and gives the largest, or -1 for none. */
export function largestClass(labels: Float64Array, column: string): number {
  const rule = 'a class must be a whole number from 0 up. Index the column with StringIndexer.';
  checkValues(labels, column, rule, (label) => label >= 0 && label === (label | 0));
  return labels.reduce((largest, label) => Math.max(largest, label), -1);
}

export abstract class Classifier<
  P extends z.ZodType<ClassifierParams>,
  M extends Model,
> extends PassEstimator<P, M> {
  /** @internal Whether it, or a param that is set, is for two classes and no more. */
  get isBinary(): boolean {
    return this.params.thresholds?.length === 2;
  }

  protected outputs(schema: Schema): Schema {
    exampleColumns(schema, this.params);
    return scoreFields(this.params);
  }
}
