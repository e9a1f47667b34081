import { InputError, quote } from '../../../core/errors.js';
import { largestClass } from '../../classification/classifier.js';
import type { Field } from '../../columns/schema.js';

/** Spark's bound. Labels above it are more likely amounts or ids than classes. */
const MOST_UNINDEXED_CLASSES = 100;

/** An indexed label has a class for each category, whether or not it occurs. Otherwise the largest label decides. */
export function countClasses(labels: Float64Array, { name, categories }: Field): number {
  const largest = largestClass(labels, name);
  if (largest < (categories?.length ?? MOST_UNINDEXED_CLASSES)) return categories?.length ?? largest + 1;
  const rule = categories
    ? `it has only ${categories.length} categories`
    : `a label that is not indexed must be below ${MOST_UNINDEXED_CLASSES}`;
  throw new InputError(
    `column ${quote(name)} holds ${largest}, but ${rule}. Index the column with StringIndexer.`,
  );
}

/** Divides each run of `numClasses` weights by its sum. A run of zeros is filled with `ifNone`. */
export function classShares(weights: Float64Array, numClasses: number, ifNone: number): Float64Array {
  const shares = new Float64Array(weights.length);
  for (let start = 0; start < weights.length; start += numClasses) {
    const end = start + numClasses;
    let total = 0;
    for (let at = start; at < end; at++) total += weights[at];
    for (let at = start; at < end; at++) shares[at] = total > 0 ? weights[at] / total : ifNone;
  }
  return shares;
}
