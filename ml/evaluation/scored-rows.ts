/* What every evaluator reads: a label, something that a model wrote, and perhaps a weight. */
import { InputError, quote } from '../../core/errors.js';
import { asNumbers, type Partition } from '../columns/column.js';
import type { Field, Schema } from '../columns/schema.js';
import { checkValues, checkWeights, labelField, noRowsError, weightColumns } from '../pipeline/examples.js';

interface Params {
  readonly labelCol: string;
  readonly weightCol?: string;
}

/** Checks the schema, and gives the label, `scored` and the weight, in that order. */
export function scoredColumns(schema: Schema, params: Params, scored: Field): string[] {
  return [labelField(schema, params).name, scored.name, ...weightColumns(schema, params)];
}

export function readLabels(
  { columns }: Partition,
  { labelCol, weightCol }: Params,
): { labels: Float64Array; weights?: Float64Array } {
  const labels = asNumbers(columns[0]);
  checkValues(labels, labelCol, 'a label must be finite.', Number.isFinite);
  if (!weightCol) return { labels };
  const weights = asNumbers(columns[2]);
  checkWeights(weights, weightCol);
  return { labels, weights };
}

export function readPredictions({ columns }: Partition, params: { predictionCol: string }): Float64Array {
  const predictions = asNumbers(columns[1]);
  checkValues(predictions, params.predictionCol, 'a prediction must be finite.', Number.isFinite);
  return predictions;
}

export function checkTotalWeight(weight: number, { weightCol }: Pick<Params, 'weightCol'>): void {
  if (weight > 0) return;
  if (!weightCol) throw noRowsError();
  throw new InputError(
    `there are no rows with a weight above 0 in column ${quote(weightCol)}. Check the weights and the filters.`,
  );
}
