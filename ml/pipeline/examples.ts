/* What every supervised learner reads: features, labels and weights. */
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { asNumbers, asVectors, type Partition, type VectorColumn } from '../columns/column.js';
import type { Examples } from '../columns/examples.js';
import { fieldOf, NUMERIC, slotAt, type Field, type Schema } from '../columns/schema.js';
import { featuresCol, labelCol, predictionCol, weightCol } from './params.js';

export const predictorParams = z.strictObject({ featuresCol, labelCol, weightCol, predictionCol });
export type PredictorParams = z.infer<typeof predictorParams>;

/** As in Spark, an empty `weightCol` is none. */
export function weightColumns(schema: Schema, params: { weightCol?: string }): string[] {
  return params.weightCol ? [fieldOf(schema, params.weightCol, NUMERIC).name] : [];
}

export function labelField(schema: Schema, params: { labelCol: string }): Field {
  return fieldOf(schema, params.labelCol, [...NUMERIC, 'boolean']);
}

/** Checks the schema, and gives the columns in the order that `readExamples` takes them. */
export function exampleColumns(schema: Schema, params: PredictorParams): string[] {
  const features = fieldOf(schema, params.featuresCol, ['vector']);
  return [features.name, labelField(schema, params).name, ...weightColumns(schema, params)];
}

function missingValueError(column: string): InputError {
  return new InputError(`column ${quote(column)} has a missing value. Drop such rows with dropna.`);
}

/** Refuses the first value that `isValid` does not pass. `rule` says what the values must be. */
export function checkValues(
  values: Float64Array,
  column: string,
  rule: string,
  isValid: (value: number) => boolean,
): void {
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (isValid(value)) continue;
    if (Number.isNaN(value)) throw missingValueError(column);
    throw new InputError(`column ${quote(column)} holds ${value}, but ${rule}`);
  }
}

/** A quick scan that spares valid data the search for what is wrong. Only a finite number times 0 is 0. */
export function allFinite(values: Float64Array): boolean {
  const { length } = values;
  let sum = 0;
  let at = 0;
  for (; at < length % 4; at++) sum += values[at] * 0;
  for (; at < length; at += 4)
    sum += values[at] * 0 + values[at + 1] * 0 + values[at + 2] * 0 + values[at + 3] * 0;
  return sum === 0;
}

export function checkPresent(vectors: VectorColumn, column: string): void {
  if (vectors.nulls?.includes(1)) throw missingValueError(column);
}

export function checkWeights(weights: Float64Array, column: string): void {
  checkValues(
    weights,
    column,
    'a weight must be finite and at least 0.',
    (weight) => weight >= 0 && weight < Infinity,
  );
}

/** Checks the labels and the weights, and that no vector is missing. See `checkFinite` for the features' values. */
export function readExamples({ columns }: Partition, params: PredictorParams): Examples {
  const features = asVectors(columns[0]);
  checkPresent(features, params.featuresCol);
  const labels = asNumbers(columns[1]);
  if (!allFinite(labels))
    checkValues(labels, params.labelCol, 'a label must be finite. Remove such rows.', Number.isFinite);
  if (!params.weightCol) return { features, labels };
  const weights = asNumbers(columns[2]);
  checkWeights(weights, params.weightCol);
  return { features, labels, weights };
}

/** Names the first feature that is NaN or infinite in the rows from `start` up to `end`, if one is. */
export function nonFiniteFeature(
  features: VectorColumn,
  field: Field,
  start: number,
  end: number,
): string | undefined {
  const { values, size } = features;
  const isDense = features.kind === 'dense';
  const stop = isDense ? end * size : features.offsets[end];
  for (let at = isDense ? start * size : features.offsets[start]; at < stop; at++) {
    if (Number.isFinite(values[at])) continue;
    const feature = `feature ${quote(slotAt(field, isDense ? at % size : features.indices[at]).name)}`;
    return Number.isNaN(values[at])
      ? `${feature} is missing (NaN). Fill it with Imputer or fillna, or drop such rows with dropna.`
      : `${feature} is ${values[at]}. Correct or remove such rows.`;
  }
  return undefined;
}

/** A whole scan. A learner that sums the features anyway may call it only when a sum is not finite. */
export function checkFinite(features: VectorColumn, field: Field): void {
  if (allFinite(features.values)) return;
  const problem = nonFiniteFeature(features, field, 0, features.length);
  if (problem) throw new InputError(problem);
}

export function noRowsError(): InputError {
  return new InputError(
    'there are no rows to work on. Check what the cleaning, the filters and the split leave.',
  );
}
