/* The columns `leafCol` and `varianceCol`, which come from the leaves that rows reach. */
import { quote } from '../../../core/errors.js';
import { asVectors, denseColumn, numberColumn } from '../../columns/column.js';
import type { Field } from '../../columns/schema.js';
import type { ColumnStep } from '../../plan/step.js';
import { nodeTable, type TreePredictor } from './predictor.js';
import { LEAF, type Tree } from './tree.js';

/** A lone tree's `leafCol` holds a number, and an ensemble's a vector. */
export type LeafType = 'double' | 'vector';

/** The field of a column that is wanted only if it has a name. */
export function optionalField(name: string | undefined, type: LeafType): Field[] {
  return name ? [{ name, type }] : [];
}

/** Gives each row what the table holds for its leaves. */
export function lookUpStep(
  predictor: TreePredictor,
  table: Float64Array,
  featuresCol: string,
  output: Field,
): ColumnStep {
  return {
    inputs: [featuresCol],
    outputs: [output],
    run([column], rows) {
      const features = asVectors(column);
      features.nulls?.forEach((isMissing, row) => {
        if (isMissing) rows.fail(row, `column ${quote(featuresCol)} is missing.`);
      });
      const found = predictor.lookUp(features, table);
      return [
        output.type === 'vector'
          ? denseColumn(rows.count, predictor.trees.length, found)
          : numberColumn(found),
      ];
    },
  };
}

function numberLeaves({ feature }: Tree): { numbers: Float64Array; categories: string[] } {
  const categories: string[] = [];
  const numbers = Float64Array.from(feature, (own) =>
    own === LEAF ? categories.push(String(categories.length)) - 1 : -1,
  );
  return { numbers, categories };
}

/** Numbers each tree's leaves from the left. As in Spark, the numbers are categories to a later stage. */
export function leafSteps(
  predictor: TreePredictor,
  { featuresCol, leafCol: name }: { featuresCol: string; leafCol: string },
  type: LeafType,
): ColumnStep[] {
  if (!name) return [];
  const numbered = predictor.trees.map(numberLeaves);
  const slots = numbered.map(({ categories }, tree) => ({ name: `${name}_${tree}`, categories }));
  const output: Field =
    type === 'vector'
      ? { name, type, size: slots.length, slots }
      : { name, type, categories: slots[0].categories };
  const table = nodeTable(numbered.map(({ numbers }) => numbers));
  return [lookUpStep(predictor, table, featuresCol, output)];
}
