/* What the scalers share. Each maps a vector to one of the same size, feature by feature. */
import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import {
  asVectors,
  denseColumn,
  type Column,
  type DenseColumn,
  type VectorColumn,
} from '../columns/column.js';
import { fieldOf, rescaledField, vectorOfSize, type Field, type Schema } from '../columns/schema.js';
import { checkPresent } from '../pipeline/examples.js';
import { doubles } from '../pipeline/json.js';
import type { ColumnStep } from '../plan/step.js';
import { densified, featureName, refuseInfinite } from './entries.js';

interface Columns {
  readonly inputCol: string;
  readonly outputCol: string;
}

/** Checks a saved model that holds some lists, each with a number for every feature. */
export function perFeature<Key extends string>(...keys: Key[]): z.ZodType<Record<Key, Float64Array>> {
  return z
    .record(z.enum(keys), doubles)
    .refine((lists) => new Set(keys.map((key) => lists[key].length)).size === 1, 'has lists of two lengths.');
}

export function scaledFields(schema: Schema, { inputCol, outputCol }: Columns): Schema {
  return [rescaledField(outputCol, fieldOf(schema, inputCol, ['vector']))];
}

/** The vectors that a scaler is fitted on. One infinite value would wipe out its whole feature, so it is refused. */
export function vectorsToFit(column: Column, field: Field): VectorColumn {
  const vectors = asVectors(column);
  checkPresent(vectors, field.name);
  refuseInfinite(vectors, field);
  return vectors;
}

/** The distances from `lows` to `highs`, which may overflow although both are finite. */
export function rangesOf(lows: Float64Array, highs: Float64Array, field: Field): Float64Array {
  const ranges = highs.map((high, slot) => high - lows[slot]);
  const slot = ranges.indexOf(Infinity);
  if (slot < 0) return ranges;
  throw new InputError(`${featureName(field, slot)} has values too far apart to subtract. Scale it down.`);
}

/** A missing vector stays missing, and an infinite value fails its row. */
export function scalingStep(
  schema: Schema,
  { inputCol, outputCol }: Columns,
  size: number,
  scale: (vectors: VectorColumn) => VectorColumn,
): ColumnStep {
  const input = { ...vectorOfSize(schema, inputCol, size), size };
  return {
    inputs: [inputCol],
    outputs: [rescaledField(outputCol, input)],
    run([column], rows) {
      const vectors = asVectors(column);
      refuseInfinite(vectors, input, rows.fail);
      return [scale(vectors)];
    },
  };
}

function scaledDense(
  { length, size, values, nulls }: DenseColumn,
  factors: Float64Array,
  centres?: Float64Array,
): DenseColumn {
  const scaled = new Float64Array(values.length);
  for (let at = 0; at < values.length;) {
    for (let slot = 0; slot < size; slot++, at++)
      scaled[at] = (centres ? values[at] - centres[slot] : values[at]) * factors[slot];
  }
  return denseColumn(length, size, scaled, nulls);
}

export function multiplied(vectors: VectorColumn, factors: Float64Array): VectorColumn {
  if (vectors.kind === 'dense') return scaledDense(vectors, factors);
  const { indices, values } = vectors;
  const scaled = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) scaled[at] = values[at] * factors[indices[at]];
  return { ...vectors, values: scaled };
}

/**
 * Subtracts the centres and divides by the spreads, where each is given. A feature with no spread becomes 0.
 * `centringParam` is what the user must turn off to keep sparse vectors sparse.
 */
export function standardiser(
  centres: Float64Array | undefined,
  spreads: Float64Array | undefined,
  centringParam: string,
): (vectors: VectorColumn) => VectorColumn {
  const factors = spreads?.map((spread) => (spread === 0 ? 0 : 1 / spread));
  if (!centres) return (vectors) => (factors ? multiplied(vectors, factors) : vectors);
  const allFactors = factors ?? new Float64Array(centres.length).fill(1);
  const remedy = `Set ${centringParam} to false.`;
  return (vectors) => scaledDense(densified(vectors, remedy), allFactors, centres);
}
