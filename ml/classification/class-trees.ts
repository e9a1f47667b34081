/* Trees of classes and trees of amounts. */
import { fieldOf, type Schema } from '../columns/schema.js';
import { labelField } from '../pipeline/examples.js';
import { categoryCounts } from '../tree/binning/categories.js';
import type { TreeKind } from '../tree/growing/fit-forest.js';
import { countClasses } from '../tree/model/class-shares.js';
import { optionalField, type LeafType } from '../tree/model/leaf-column.js';
import type { TreeParams } from '../tree/model/params.js';
import { ClassCriterion } from '../tree/splitting/class-criterion.js';
import { VarianceCriterion } from '../tree/splitting/variance-criterion.js';
import { checkThresholds } from './classifier.js';

type ClassParams = Parameters<typeof checkThresholds>[0] & {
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

export const REGRESSION_TREES: TreeKind = {
  prunes: true,
  autoSubset: 'onethird',
  countClasses: () => 0,
  criterion: () => new VarianceCriterion(),
};

/** Checks that the features suit a tree, and gives the field of `leafCol`, if one is wanted. */
export function treeOutputs(
  schema: Schema,
  { featuresCol, maxBins, leafCol }: TreeParams & { featuresCol: string },
  leafType: LeafType,
): Schema {
  categoryCounts(fieldOf(schema, featuresCol), maxBins);
  return optionalField(leafCol, leafType);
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
