import { fieldOf, type Schema } from '../../columns/schema.js';
import { categoryCounts } from '../binning/categories.js';
import { optionalField, type LeafType } from '../model/leaf-column.js';
import type { TreeParams } from '../model/params.js';

/** Checks that the features suit a tree, and gives the field of `leafCol`, if one is wanted. */
export function treeOutputs(
  schema: Schema,
  { featuresCol, maxBins, leafCol }: TreeParams & { featuresCol: string },
  leafType: LeafType,
): Schema {
  categoryCounts(fieldOf(schema, featuresCol), maxBins);
  return optionalField(leafCol, leafType);
}
