/* Boosting may hold rows out of training, to judge when to stop. */
import { InputError, quote } from '../../../core/errors.js';
import { asNumbers, asVectors, type Partition } from '../../columns/column.js';
import type { Examples } from '../../columns/examples.js';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { take } from '../../columns/take.js';
import { noRowsError } from '../../pipeline/examples.js';

export interface HoldOut {
  readonly validationIndicatorCol?: string;
}

/** A fit reads this column last. As in Spark, an empty name is none. */
export function indicatorColumns(schema: Schema, { validationIndicatorCol: name }: HoldOut): string[] {
  return name ? [fieldOf(schema, name, ['boolean']).name] : [];
}

export function takeExamples({ features, labels, weights }: Examples, rows: readonly number[]): Examples {
  const pick = (values: Float64Array): Float64Array => new Float64Array(rows.map((row) => values[row]));
  return {
    features: asVectors(take(features, Int32Array.from(rows))),
    labels: pick(labels),
    weights: weights && pick(weights),
  };
}

/** As in Spark, a row whose indicator is missing is on neither side. */
export function sideOf(
  examples: Examples,
  { columns }: Partition,
  { validationIndicatorCol: name }: HoldOut,
  side: 'training' | 'validation',
): Examples {
  if (!name) return side === 'training' ? examples : takeExamples(examples, []);
  const flags = asNumbers(columns[columns.length - 1]);
  const wanted = Number(side === 'validation');
  const rows: number[] = [];
  for (let row = 0; row < flags.length; row++) if (flags[row] === wanted) rows.push(row);
  return takeExamples(examples, rows);
}

export function noTrainingRowsError({ validationIndicatorCol: name }: HoldOut): InputError {
  if (!name) return noRowsError();
  return new InputError(`there are no rows to train on. Column ${quote(name)} must be false in some.`);
}

export function noValidationRowsError({ validationIndicatorCol: name }: HoldOut): InputError {
  return new InputError(
    `there are no rows to validate on. Column ${quote(name)} must be true in some, with a weight above 0.`,
  );
}
