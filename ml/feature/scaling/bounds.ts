import type { VectorColumn } from '../../columns/column.js';
import type { Field } from '../../columns/schema.js';
import { noRowsError } from '../../pipeline/examples.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { vectorsToFit } from '../per-feature.js';

interface Bounds {
  readonly rows: number;
  readonly lows: Float64Array;
  readonly highs: Float64Array;
}

/** NaN fails both comparisons, and so counts for neither bound. */
function boundsOf(column: VectorColumn): Bounds {
  const { size, values, length } = column;
  const lows = new Float64Array(size).fill(Infinity);
  const highs = new Float64Array(size).fill(-Infinity);
  const see = (slot: number, value: number): void => {
    if (value < lows[slot]) lows[slot] = value;
    if (value > highs[slot]) highs[slot] = value;
  };
  if (column.kind === 'dense') {
    for (let at = 0; at < values.length; at += size)
      for (let slot = 0; slot < size; slot++) see(slot, values[at + slot]);
  } else {
    const stored = new Int32Array(size);
    column.indices.forEach((slot, at) => {
      see(slot, values[at]);
      stored[slot]++;
    });
    stored.forEach((count, slot) => count < length && see(slot, 0));
  }
  return { rows: length, lows, highs };
}

/** Finds each feature's least and greatest value. For a feature that is always NaN, they are ∞ and -∞. */
export function boundsFit<Result>(
  field: Field,
  finish: (lows: Float64Array, highs: Float64Array) => Result,
): Fit<Result> {
  return singlePass({
    columns: [field.name],
    map: ({ columns }) => boundsOf(vectorsToFit(columns[0], field)),
    merge: (left, right) => ({
      rows: left.rows + right.rows,
      lows: left.lows.map((low, slot) => Math.min(low, right.lows[slot])),
      highs: left.highs.map((high, slot) => Math.max(high, right.highs[slot])),
    }),
    finish({ rows, lows, highs }) {
      if (rows === 0) throw noRowsError();
      return finish(lows, highs);
    },
  });
}
