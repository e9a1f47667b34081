/* What Bucketizer and QuantileDiscretizer share: numbering the ranges between splits. */
import { quote } from '../../../core/errors.js';
import { asNumbers, numberColumn } from '../../columns/column.js';
import { fieldOf, NUMERIC, type Schema } from '../../columns/schema.js';
import { handleInvalid } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import { spell } from '../../spelling/spelling.js';

export const handleMissing = handleInvalid('a missing value', 'in one bucket after the last');

export function isRising(splits: readonly number[] | Float64Array): boolean {
  return splits.every((split, i) => i === 0 || split > splits[i - 1]);
}

/** A bucket holds its lower split, and the last also its upper one. */
function bucketOf(splits: readonly number[], given: number): number {
  // Spark searches in Java's order, where -0 is below 0.
  const value = Object.is(given, -0) ? -Number.MIN_VALUE : given;
  let low = 0;
  let high = splits.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (value >= splits[middle]) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function bucketStep(
  schema: Schema,
  { input, output }: { input: string; output: string },
  splits: readonly number[],
  mode: 'error' | 'skip' | 'keep',
): ColumnStep {
  const spelled = splits.map((split) => spell(split, 'double'));
  const categories = spelled.slice(1).map((upper, i) => `${spelled[i]}, ${upper}`);
  const [least, most] = [splits[0], splits[categories.length]];
  const missing = `column ${quote(input)} is missing a value.`;
  return {
    inputs: [fieldOf(schema, input, NUMERIC).name],
    outputs: [{ name: output, type: 'double', categories }],
    skipsRows: mode === 'skip',
    run([column], rows) {
      const buckets = asNumbers(column).map((value, row) => {
        if (value >= least && value <= most) return bucketOf(splits, value);
        if (!Number.isNaN(value)) {
          rows.fail(
            row,
            `column ${quote(input)} holds ${value}, but the splits go from ${least} to ${most}. ` +
              'Start them with "-Infinity" and end them with "Infinity" to cover every number.',
          );
        } else if (mode === 'skip') rows.skip(row, missing);
        else if (mode === 'error')
          rows.fail(row, `${missing} Fill it with Imputer, or set handleInvalid to "keep" or "skip".`);
        return categories.length;
      });
      return [numberColumn(buckets)];
    },
  };
}
