/*
 * All that least squares needs to know of the data: the means of the label and the features, and how they vary
 * together.
 */
import type { Examples } from '../columns/examples.js';
import type { Field } from '../columns/schema.js';
import { heaviestRow } from '../evaluation/residuals.js';
import { gramOf, triangleStart } from '../kernels/gram.js';
import { checkFinite } from '../pipeline/examples.js';
import { gapsOf, pivotsAt } from './moments.js';

/** Column 0 is the label, and the features follow. */
export interface CoMoments {
  readonly weight: number;
  readonly means: Float64Array;
  /** The weighted sums of products of distances from the means, as a packed lower triangle. */
  readonly products: Float64Array;
}

/** Sums are taken about the heaviest row: a large mean costs no digits, and a constant has a spread of exactly 0. */
export function coMomentsOf(examples: Examples, field: Field): CoMoments {
  const { features, labels, weights } = examples;
  const order = features.size + 1;
  const row = heaviestRow(weights);
  if (labels.length === 0 || weights?.[row] === 0) {
    checkFinite(features, field);
    return { weight: 0, means: new Float64Array(), products: new Float64Array() };
  }
  const pivots = { label: labels[row], features: pivotsAt(features, row, gapsOf(features, weights)) };

  const gram = gramOf(examples, pivots);
  const weight = gram[0];
  const sums = Float64Array.from({ length: order }, (_, i) => gram[triangleStart(i + 1)]);
  if (!sums.every(Number.isFinite)) checkFinite(features, field);
  const shifts = sums.map((sum) => sum / weight);
  // The triangle is large, so it is moved up in place, over the column of ones.
  for (let i = 0, at = 0; i < order; i++) {
    const start = triangleStart(i + 1) + 1;
    for (let j = 0; j <= i; j++) gram[at++] = gram[start + j] - sums[i] * shifts[j];
  }
  const means = shifts.map((shift, i) => shift + (i === 0 ? pivots.label : pivots.features[i - 1]));
  return { weight, means, products: gram.subarray(0, triangleStart(order)) };
}

export function mergeCoMoments(left: CoMoments, right: CoMoments): CoMoments {
  if (left.weight === 0 || right.weight === 0) return left.weight === 0 ? right : left;
  const { products } = left;
  const weight = left.weight + right.weight;
  const share = right.weight / weight;
  const distances = right.means.map((mean, i) => mean - left.means[i]);
  for (let i = 0, at = 0; i < distances.length; i++) {
    const pull = distances[i] * share * left.weight;
    for (let j = 0; j <= i; j++, at++) products[at] += right.products[at] + pull * distances[j];
  }
  return { weight, means: left.means.map((mean, i) => mean + distances[i] * share), products };
}
