import { z } from 'zod';
import { InputError, quote, suggest } from '../../../core/errors.js';
import { asVectors, denseColumn, type DenseColumn, type SparseColumn } from '../../columns/column.js';
import { fieldOf, sizeOf, slotAt, slotsOf, type Field, type Schema } from '../../columns/schema.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { featureName } from '../entries.js';
import { slotIndex } from '../slots.js';

const params = z
  .strictObject({
    inputCol,
    outputCol,
    indices: z.array(z.int().min(0)).default([]).describe('The features to keep, by their places from 0.'),
    names: z
      .array(z.string())
      .default([])
      .describe('The features to keep, by name. They follow those of indices.'),
  })
  .refine(({ indices, names }) => indices.length + names.length > 0, 'give indices or names.');

function indexNamed(field: Field, name: string): number {
  // Until VectorAssembler has added the column's name, Spark calls a one-hot slot by its category alone.
  const index = [name, `${field.name}_${name}`].map((each) => slotIndex(field, each)).find((at) => at >= 0);
  if (index !== undefined) return index;
  const known = slotsOf(field).map((slot) => (slot.count === undefined ? slot.name : `${slot.name}_0`));
  throw new InputError(`column ${quote(field.name)} has no feature ${quote(name)}. ${suggest(name, known)}`);
}

/** For each chosen slot, in their order, its place in the output. */
function placesOf(field: Field, chosen: readonly number[]): Map<number, number> {
  const places = new Map<number, number>();
  for (const slot of chosen) {
    if (slot >= sizeOf(field))
      throw new InputError(
        `indices holds ${slot}, but column ${quote(field.name)} has only ${sizeOf(field)} features.`,
      );
    if (places.has(slot))
      throw new InputError(`${featureName(field, slot)} is chosen twice. Choose it once.`);
    places.set(slot, places.size);
  }
  return places;
}

function sliceDense({ length, size, values, nulls }: DenseColumn, chosen: readonly number[]): DenseColumn {
  const sliced = new Float64Array(length * chosen.length);
  for (let row = 0, to = 0; row < length; row++)
    for (const slot of chosen) sliced[to++] = values[row * size + slot];
  return denseColumn(length, chosen.length, sliced, nulls);
}

function sliceSparse(vectors: SparseColumn, places: Map<number, number>): SparseColumn {
  const placed = vectors.indices.map((slot) => places.get(slot) ?? -1);
  const kept: number[] = [];
  const offsets = new Int32Array(vectors.length + 1);
  for (let row = 0; row < vectors.length; row++) {
    const entries: number[] = [];
    for (let at = vectors.offsets[row]; at < vectors.offsets[row + 1]; at++)
      if (placed[at] >= 0) entries.push(at);
    for (const at of entries.sort((a, b) => placed[a] - placed[b])) kept.push(at);
    offsets[row + 1] = kept.length;
  }
  const indices = Int32Array.from(kept, (at) => placed[at]);
  const values = Float64Array.from(kept, (at) => vectors.values[at]);
  return { ...vectors, size: places.size, offsets, indices, values };
}

/** Keeps some features of a vector, in the given order, with their names and categories. */
export class VectorSlicer extends Transformer<typeof params> {
  static readonly definition = { type: 'VectorSlicer', params };

  /** @internal Spark's slots may have other names. */
  sparkCounterpart(schema: Schema): this {
    const { inputCol: column, indices, names } = this.params;
    const named = names.map((name) => indexNamed(fieldOf(schema, column), name));
    return this.copy({ indices: [...indices, ...named], names: [] });
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { indices, names, outputCol: name } = this.params;
    const field = fieldOf(schema, this.params.inputCol, ['vector']);
    // The features may be unknown until an earlier stage is fitted. The step is then only asked for its output.
    const isKnown = field.size !== undefined;
    const chosen = isKnown ? [...indices, ...names.map((each) => indexNamed(field, each))] : [];
    const places = placesOf(field, chosen);
    const slots = chosen.map((slot) => slotAt(field, slot));
    const run: ColumnStep['run'] = ([column]) => {
      const vectors = asVectors(column);
      return [vectors.kind === 'dense' ? sliceDense(vectors, chosen) : sliceSparse(vectors, places)];
    };
    const output: Field = { name, type: 'vector', ...(isKnown && { size: chosen.length, slots }) };
    return [{ inputs: [field.name], outputs: [output], run }];
  }
}
