import { z } from 'zod';
import { InputError } from '../../../core/errors.js';
import { asVectors, type SparseColumn, type VectorColumn } from '../../columns/column.js';
import { fieldOf, rescaledField, vectorOfSize, type Field, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { checkPresent, noRowsError } from '../../pipeline/examples.js';
import { doubles } from '../../pipeline/json.js';
import { Model } from '../../pipeline/model.js';
import { handleInvalid, inputCol, outputCol } from '../../pipeline/params.js';
import { sparkRow } from '../../pipeline/spark-data.js';
import type { ColumnStep } from '../../plan/step.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { spell } from '../../spelling/spelling.js';
import { featureName, forEachEntry, mapEntries } from '../entries.js';
import { unfoldedSlots } from '../slots.js';

const params = z.strictObject({
  inputCol,
  outputCol,
  maxCategories: z.int().min(2).default(20).describe('A feature with more distinct values is left as it is.'),
  handleInvalid: handleInvalid('a missing or unseen category', 'under one index after the last'),
});

/** For each feature, its categories' values in the order of their indices, or null if it is continuous. */
const fitted = z.object({ categories: z.array(doubles.nullable()) });
type Fitted = z.infer<typeof fitted>;

/** Each feature's distinct values. A set stops growing once it has more than `most`. */
function distinctValues(vectors: VectorColumn, most: number): Set<number>[] {
  const sets = Array.from({ length: vectors.size }, () => new Set<number>());
  const stored = new Int32Array(vectors.size);
  forEachEntry(vectors, (value, slot) => {
    stored[slot]++;
    if (sets[slot].size <= most) sets[slot].add(value);
  });
  stored.forEach((count, slot) => count < vectors.length && sets[slot].add(0));
  return sets;
}

/** Zero goes first, so that sparse vectors stay sparse. */
function inIndexOrder(values: Set<number>): Float64Array {
  const others = Float64Array.from(values)
    .filter((value) => value !== 0)
    .sort();
  return Float64Array.from(values.has(0) ? [0, ...others] : others);
}

/** The same vectors, with an entry in each of the rising `slots` of every row, even where it is 0. */
function withStored(vectors: SparseColumn, slots: readonly number[]): SparseColumn {
  if (slots.length === 0) return vectors;
  const offsets = new Int32Array(vectors.length + 1);
  const indices = new Int32Array(vectors.indices.length + vectors.length * slots.length);
  const values = new Float64Array(indices.length);
  let stored = 0;
  for (let row = 0; row < vectors.length; row++) {
    const end = vectors.offsets[row + 1];
    for (let at = vectors.offsets[row], next = 0; at < end || next < slots.length; stored++) {
      const slot = Math.min(at < end ? vectors.indices[at] : Infinity, slots.at(next) ?? Infinity);
      indices[stored] = slot;
      if (at < end && vectors.indices[at] === slot) values[stored] = vectors.values[at++];
      if (slots[next] === slot) next++;
    }
    offsets[row + 1] = stored;
  }
  return { ...vectors, offsets, indices: indices.subarray(0, stored), values: values.subarray(0, stored) };
}

/** Spark lists only the categorical features, so the count of them all must be believable. */
const MOST_FEATURES = 2 ** 24;

function valuesInOrder(indices: Map<number, number>): Float64Array {
  const entries = [...indices].sort((a, b) => a[1] - b[1]);
  if (entries.some(([, index], at) => index !== at))
    throw new InputError('categoryMaps has an index that is out of range.');
  return Float64Array.from(entries, ([value]) => value);
}

const sparkData = sparkRow(
  fitted,
  { numFeatures: 'int', categoryMaps: { map: ['int', { map: ['double', 'int'] }] } },
  {
    load({ numFeatures, categoryMaps }) {
      if (
        numFeatures > MOST_FEATURES ||
        [...categoryMaps.keys()].some((slot) => slot < 0 || slot >= numFeatures)
      )
        throw new InputError('categoryMaps has a feature that is out of range.');
      const maps = Array.from({ length: numFeatures }, (_, slot) => categoryMaps.get(slot));
      return { categories: maps.map((indices) => (indices ? valuesInOrder(indices) : null)) };
    },
    save: ({ categories }) => ({
      numFeatures: categories.length,
      categoryMaps: new Map(
        categories.flatMap((values, slot) =>
          values ? [[slot, new Map(Array.from(values, (value, index) => [value, index]))] as const] : [],
        ),
      ),
    }),
    size: ({ categories }) => categories.length,
  },
);

export class VectorIndexerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'VectorIndexerModel', params, fitted, sparkData };

  get numFeatures(): number {
    return this.fitted.categories.length;
  }

  /** For each categorical feature, by its index: the index that each of its values gets. */
  get categoryMaps(): Map<number, Map<number, number>> {
    const maps = new Map<number, Map<number, number>>();
    this.fitted.categories.forEach((values, slot) => {
      if (values) maps.set(slot, new Map(Array.from(values, (value, index) => [value, index])));
    });
    return maps;
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { handleInvalid: mode } = this.params;
    const { categories } = this.fitted;
    const input = {
      ...vectorOfSize(schema, this.params.inputCol, categories.length),
      size: categories.length,
    };
    const neverZero = categories.flatMap((values, slot) => (values && values[0] !== 0 ? slot : []));
    const run: ColumnStep['run'] = ([column], rows) => {
      const given = asVectors(column);
      const vectors = given.kind === 'sparse' ? withStored(given, neverZero) : given;
      const indexOf = (value: number, slot: number, row: number): number => {
        const values = categories[slot];
        if (!values || vectors.nulls?.[row]) return value;
        const index = values.indexOf(value);
        if (index >= 0) return index;
        if (mode === 'keep') return values.length;
        const what = Number.isNaN(value) ? 'is missing.' : `holds ${value}, which the fit never saw.`;
        const problem = `${featureName(input, slot)} ${what}`;
        if (mode === 'skip') rows.skip(row, problem);
        else rows.fail(row, `${problem} Set handleInvalid to "keep" or "skip" to allow such rows.`);
        return NaN;
      };
      return [mapEntries(vectors, indexOf)];
    };
    return [{ inputs: [input.name], outputs: [this.indexedField(input)], skipsRows: mode === 'skip', run }];
  }

  /** A feature that is left as it is keeps the categories that it had. */
  private indexedField(input: Field): Field {
    const extra = this.params.handleInvalid === 'keep' ? ['__unknown'] : [];
    const slots = unfoldedSlots(input).map((slot, index) => {
      const values = this.fitted.categories[index];
      if (!values) return slot;
      const labels = Array.from(values, (value) => (Number.isNaN(value) ? 'NaN' : spell(value, 'double')));
      return { name: slot.name, categories: [...labels, ...extra] };
    });
    return { name: this.params.outputCol, type: 'vector', size: slots.length, slots };
  }
}

/** Finds the features that have few distinct values, numbers those values, and marks them as categories for trees. */
export class VectorIndexer extends PassEstimator<typeof params, VectorIndexerModel> {
  static readonly definition = { type: 'VectorIndexer', params, model: VectorIndexerModel };

  protected outputs(schema: Schema): Schema {
    return [rescaledField(this.params.outputCol, fieldOf(schema, this.params.inputCol, ['vector']))];
  }

  /** @internal */
  passes(): Fit<Fitted> {
    const { inputCol: name, maxCategories } = this.params;
    return singlePass({
      columns: [name],
      map({ rows, columns }) {
        const vectors = asVectors(columns[0]);
        checkPresent(vectors, name);
        return { rows, sets: distinctValues(vectors, maxCategories) };
      },
      merge(left, right) {
        left.sets.forEach((set, slot) => {
          for (const value of right.sets[slot]) if (set.size <= maxCategories) set.add(value);
        });
        return { rows: left.rows + right.rows, sets: left.sets };
      },
      finish({ rows, sets }) {
        if (rows === 0) throw noRowsError();
        return { categories: sets.map((set) => (set.size <= maxCategories ? inIndexOrder(set) : null)) };
      },
    });
  }
}
