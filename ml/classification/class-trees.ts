/* What the learners of classification trees and forests share. */
import { InputError, quote } from '../../core/errors.js';
import type { Field, Schema } from '../columns/schema.js';
import { labelField } from '../pipeline/examples.js';
import type { TreeKind } from '../tree/growing/fit-forest.js';
import { treeOutputs } from '../tree/growing/outputs.js';
import type { LeafType } from '../tree/model/leaf-column.js';
import type { TreeParams } from '../tree/model/params.js';
import { ClassCriterion } from '../tree/splitting/class-criterion.js';
import { checkThresholds, type ClassifierParams } from './classification-model.js';
import { largestClass } from './classifier.js';

type ClassParams = ClassifierParams & {
  impurity: 'gini' | 'entropy';
  pruneTree: boolean;
};

export function classTrees(schema: Schema, params: ClassParams): TreeKind {
  const label = labelField(schema, params);
  return {
    prunes: params.pruneTree,
    autoSubset: 'sqrt',
    countClasses: (labels) => countClasses(labels, label),
    criterion({ numClasses }) {
      checkThresholds(params, numClasses);
      return new ClassCriterion(params.impurity, numClasses, Boolean(params.weightCol));
    },
  };
}

/** The same, where an indexed label may already show that `thresholds` does not fit. */
export function classTreeOutputs(
  schema: Schema,
  params: TreeParams & ClassParams,
  leafType: LeafType,
): Schema {
  const { categories } = labelField(schema, params);
  if (categories) checkThresholds(params, categories.length);
  return treeOutputs(schema, params, leafType);
}

/** Spark's bound. Labels above it are more likely amounts or ids than classes. */
const MOST_UNINDEXED_CLASSES = 100;

/** An indexed label has a class for each category, whether or not it occurs. Otherwise the largest label decides. */
function countClasses(labels: Float64Array, { name, categories }: Field): number {
  const largest = largestClass(labels, name);
  if (largest < (categories?.length ?? MOST_UNINDEXED_CLASSES)) return categories?.length ?? largest + 1;
  const rule = categories
    ? `it has only ${categories.length} categories`
    : `a label that is not indexed must be below ${MOST_UNINDEXED_CLASSES}`;
  throw new InputError(
    `column ${quote(name)} holds ${largest}, but ${rule}. Index the column with StringIndexer.`,
  );
}
