/* The features that weigh most in a model, by name. */
import { fieldOf, slotAt } from '../ml/columns/schema.js';
import type { Inspectable } from '../ml/pipeline/inspection.js';
import type { Model } from '../ml/pipeline/model.js';
import type { Weights } from './facts.js';

const MOST_FEATURES = 20;
const MOST_CLASSES = 8;

/** The features that lie furthest from 0, or for means and centres, from each other. */
function largestOf(kind: Weights['kind'], rows: readonly number[][]): number[] {
  const isSpread = (kind === 'means' || kind === 'centres') && rows.length > 1;
  // Hashed text has hundreds of thousands of features, so the largest are kept as they are met.
  const largest: { index: number; size: number }[] = [];
  for (let index = 0; index < rows[0].length; index++) {
    let [least, most] = [Infinity, -Infinity];
    for (const row of rows) [least, most] = [Math.min(least, row[index]), Math.max(most, row[index])];
    const size = isSpread ? most - least : Math.max(most, -least);
    if (!Number.isFinite(size) || size <= (largest.at(MOST_FEATURES - 1)?.size ?? 0)) continue;
    largest.splice(largest.findLastIndex((kept) => kept.size >= size) + 1, 0, { index, size });
    largest.splice(MOST_FEATURES);
  }
  return largest.map(({ index }) => index);
}

export function weightsOf(model: Model & Inspectable): Weights | undefined {
  const table = model.featureWeights?.();
  if (!table) return undefined;
  const { kind, labels } = table;
  const rows = table.rows.slice(0, MOST_CLASSES);
  const { featuresCol, labelCol } = model.params as { featuresCol: string; labelCol?: string };
  const { schema } = model.saved.training;
  const features = { ...fieldOf(schema, featuresCol), size: rows[0].length };
  const names = schema.find(({ name }) => name === labelCol)?.categories;
  const nameOf = (label: number): string => names?.at(label) ?? String(label);
  const isBinary = model.learningTask === 'classification' && kind === 'coefficients' && rows.length === 1;
  return {
    kind,
    classes: rows.length > 1 ? rows.map((_, place) => nameOf(labels?.[place] ?? place)) : [],
    favoured: isBinary ? nameOf(labels?.at(-1) ?? 1) : undefined,
    otherClasses: table.rows.length - rows.length,
    largest: largestOf(kind, rows).map((index) => ({
      name: slotAt(features, index).name,
      values: rows.map((row) => row[index]),
    })),
    features: features.size,
  };
}
