import type { VectorColumn } from '../columns/column.js';
import type { Linear } from '../kernels/linear-loss.js';

/**
 * One output's margin for one row, or NaN if a feature is not finite. Terms are added in the order of their features,
 * so a row has the same margin alone or in a batch, dense or sparse.
 */
export function marginOf(model: Linear, output: number, features: VectorColumn, row: number): number {
  const { coefficients } = model;
  const { size, values } = features;
  const base = output * size;
  let sum = 0;
  if (features.kind === 'dense') {
    for (let slot = 0, at = row * size; slot < size; slot++, at++)
      sum += values[at] * coefficients[base + slot];
  } else {
    const { offsets, indices } = features;
    for (let at = offsets[row]; at < offsets[row + 1]; at++)
      sum += values[at] * coefficients[base + indices[at]];
  }
  return Number.isFinite(sum) ? sum + model.intercepts[output] : NaN;
}

/** Each row's margin, for a model with one output. */
export function marginsOf(model: Linear, features: VectorColumn): Float64Array {
  const margins = new Float64Array(features.length);
  for (let row = 0; row < margins.length; row++) margins[row] = marginOf(model, 0, features, row);
  return margins;
}

/** The scores of two classes from one output: each row's margin against class 1, then for it. */
export function opposedMargins(model: Linear, features: VectorColumn): Float64Array {
  const raw = new Float64Array(2 * features.length);
  for (let row = 0; row < features.length; row++) {
    raw[2 * row + 1] = marginOf(model, 0, features, row);
    raw[2 * row] = -raw[2 * row + 1];
  }
  return raw;
}

/** A matrix that is held row after row, as plain arrays. */
export function matrixRows(matrix: Float64Array, rows: number): number[][] {
  const width = matrix.length / rows;
  return Array.from({ length: rows }, (_, row) =>
    Array.from(matrix.subarray(row * width, (row + 1) * width)),
  );
}
