/* The first pass of a linear classifier: the features' moments, and the weight of each class. */
import { InputError, quote } from '../../core/errors.js';
import type { Examples } from '../columns/examples.js';
import { fieldOf, type Field, type Schema } from '../columns/schema.js';
import type { Descent } from '../linear/descent.js';
import { mergeMoments, momentsOf, type Moments } from '../linear/moments.js';
import {
  exampleColumns,
  labelField,
  noRowsError,
  readExamples,
  type PredictorParams,
} from '../pipeline/examples.js';
import { next, type Fit, type FitState, type Pass } from '../runner/fit.js';
import { largestClass } from './classifier.js';

/** Each class up to the largest label gets coefficients and a score per row, so a stray id must not pass for one. */
const MOST_CLASSES = 10_000;

export interface ClassSummary {
  readonly rows: number;
  readonly moments: Moments;
  /** Up to the largest label that has any weight. */
  readonly classWeights: readonly number[];
}

export function classWeightsOf({ labels, weights }: Examples, column: string): number[] {
  const totals = new Float64Array(MOST_CLASSES);
  for (let row = 0; row < labels.length; row++) {
    const index = labels[row] | 0;
    if (index !== labels[row] || index < 0 || index >= MOST_CLASSES) {
      throw new InputError(
        `column ${quote(column)} holds ${largestClass(labels, column)}, but a class must be below ${MOST_CLASSES}. ` +
          'Index the column with StringIndexer, or use a regressor if it is a quantity.',
      );
    }
    totals[index] += weights ? weights[row] : 1;
  }
  return Array.from(totals.subarray(0, totals.findLastIndex((total) => total > 0) + 1));
}

function summarise(examples: Examples, features: Field, { labelCol }: PredictorParams): ClassSummary {
  return {
    rows: examples.labels.length,
    classWeights: classWeightsOf(examples, labelCol),
    moments: momentsOf(examples.features, examples.weights, features),
  };
}

function mergeSummaries(left: ClassSummary, right: ClassSummary): ClassSummary {
  const length = Math.max(left.classWeights.length, right.classWeights.length);
  return {
    rows: left.rows + right.rows,
    classWeights: Array.from(
      { length },
      (_, i) => (left.classWeights.at(i) ?? 0) + (right.classWeights.at(i) ?? 0),
    ),
    moments: mergeMoments(left.moments, right.moments),
  };
}

/**
 * An indexed label has all of its index's classes, even those that do not occur. Refuses data with nothing to learn
 * from.
 */
function countClasses(
  { rows, classWeights }: ClassSummary,
  label: Field,
  { weightCol }: PredictorParams,
): number {
  if (rows === 0) throw noRowsError();
  if (classWeights.length === 0) {
    throw new InputError(`every weight in column ${quote(weightCol)} is 0. Give some rows a weight above 0.`);
  }
  const count = label.categories?.length ?? classWeights.length;
  if (count >= classWeights.length) return count;
  throw new InputError(
    `column ${quote(label.name)} holds ${classWeights.length - 1}, but was indexed with ${count} classes. Index it again.`,
  );
}

/** The passes of a linear classifier. `begin` starts the descent from the summary, or ends the fit there. */
export function classifierFit<Result, Context>(
  schema: Schema,
  params: PredictorParams,
  { pass: gradient }: Descent<Result, Context>,
  begin: (summary: ClassSummary, numClasses: number) => FitState<Result>,
): Fit<Result> {
  const features = fieldOf(schema, params.featuresCol);
  const summary: Pass<Result, unknown, ClassSummary> = {
    name: 'summary',
    map: (_input, partition) => summarise(readExamples(partition, params), features, params),
    merge: mergeSummaries,
    step: (total) => begin(total, countClasses(total, labelField(schema, params), params)),
  };
  return {
    columns: exampleColumns(schema, params),
    passes: [summary, gradient],
    start: next(summary, undefined, undefined),
  };
}
