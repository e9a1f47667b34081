/*
 * One pass finds the means, and a second sums the products of each pair of features about them. The eigenvectors of
 * that matrix are the components. A sparse feature that has zeros is summed about 0, so that they cost nothing, and is
 * corrected for its mean at the end.
 */
import { z } from 'zod';
import { InputError, quote } from '../../../core/errors.js';
import { asVectors, denseColumn, type VectorColumn } from '../../columns/column.js';
import { fieldOf, vectorOfSize, type Field, type Schema } from '../../columns/schema.js';
import { deviationsOf, mergeMoments, momentsOf, type Moments } from '../../linear/moments.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { noRowsError } from '../../pipeline/examples.js';
import { doubles } from '../../pipeline/json.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { sparkRow } from '../../pipeline/spark-data.js';
import type { ColumnStep } from '../../plan/step.js';
import { done, next, type Fit, type Pass } from '../../runner/fit.js';
import { forEachEntry, mapEntries, refuseInfinite, entriesStart } from '../entries.js';
import { vectorsToFit } from '../per-feature.js';
import { eigenpairs } from './eigen.js';

/** Memory grows with the square of the number of features, and time with its cube. */
const MOST_FEATURES = 4096;

const params = z.strictObject({
  inputCol,
  outputCol,
  k: z.int().min(1).describe('How many components to keep.'),
});

/** `pc` has a row for each feature, and a column for each component. */
const fitted = z
  .object({ pc: doubles, explainedVariance: doubles })
  .refine(({ pc, explainedVariance }) => pc.length % explainedVariance.length === 0, 'has a ragged matrix.');
type Fitted = z.infer<typeof fitted>;

function checkSpread(moments: Moments, field: Field): void {
  if (moments.weight === 0) throw noRowsError();
  if (deviationsOf(moments, field).some((deviation) => deviation > 0)) return;
  throw new InputError(
    `every vector of ${quote(field.name)} is the same, so it has no components. Give more rows.`,
  );
}

/** The sums of products about the pivots, on and below the diagonal: row `i` has `i + 1` of them. */
function productsOf(vectors: VectorColumn, pivots: Float64Array): Float64Array[] {
  const products = Array.from(pivots, (_, i) => new Float64Array(i + 1));
  const { values } = mapEntries(vectors, (value, slot) => value - pivots[slot]);
  const indices = vectors.kind === 'sparse' ? vectors.indices : undefined;
  forEachEntry(vectors, (_value, slot, at, row) => {
    const sums = products[slot];
    const value = values[at];
    const start = entriesStart(vectors, row);
    if (indices) for (let other = start; other <= at; other++) sums[indices[other]] += value * values[other];
    else for (let other = 0; other <= slot; other++) sums[other] += value * values[start + other];
  });
  return products;
}

/** An eigenvector's sign is arbitrary. Making its largest entry positive fixes it. */
function withLargestPositive(vector: Float64Array): Float64Array {
  const largest = vector.reduce((most, entry) => (Math.abs(entry) > Math.abs(most) ? entry : most));
  return largest > 0 ? vector : vector.map((entry) => 0 - entry);
}

function componentsOf(products: Float64Array[], pivots: Float64Array, moments: Moments, k: number): Fitted {
  const { weight: rows, means, spreads } = moments;
  const offsets = means.map((mean, slot) => mean - pivots[slot]);
  const total = spreads.reduce((sum, spread) => sum + spread);
  // Scaled to a trace of 1, the eigenvalues are the shares of the variance.
  const shares = products.map((_, i) =>
    offsets.map(
      (offset, j) => (products[Math.max(i, j)][Math.min(i, j)] - rows * (offsets[i] * offset)) / total,
    ),
  );
  const kept = eigenpairs(shares).slice(0, k);
  const components = kept.map(({ vector }) => withLargestPositive(vector));
  return {
    pc: new Float64Array(means.length * k).map((_, at) => components[at % k][Math.floor(at / k)]),
    explainedVariance: Float64Array.from(kept, ({ value }) => Math.max(0, value)),
  };
}

const sparkData = sparkRow(
  fitted,
  { pc: 'matrix', explainedVariance: 'vector' },
  {
    load({ pc, explainedVariance }) {
      if (pc.rows * explainedVariance.length !== pc.values.length)
        throw new InputError('pc does not match explainedVariance.');
      return { pc: pc.values, explainedVariance };
    },
    save: ({ pc, explainedVariance }) => ({
      pc: { rows: pc.length / explainedVariance.length, values: pc },
      explainedVariance,
    }),
    size: ({ pc, explainedVariance }) => pc.length / explainedVariance.length,
  },
);

export class PCAModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'PCAModel', params, fitted, sparkData };

  /** The components as columns, with a row for each feature. */
  get pc(): number[][] {
    const { pc, explainedVariance } = this.fitted;
    const k = explainedVariance.length;
    return Array.from({ length: pc.length / k }, (_, slot) =>
      Array.from(pc.subarray(slot * k, (slot + 1) * k)),
    );
  }

  /** Each component's share of the whole variance. */
  get explainedVariance(): number[] {
    return Array.from(this.fitted.explainedVariance);
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { pc, explainedVariance } = this.fitted;
    const k = explainedVariance.length;
    const size = pc.length / k;
    const input = { ...vectorOfSize(schema, this.params.inputCol, size), size };
    const run: ColumnStep['run'] = ([column], rows) => {
      const vectors = asVectors(column);
      refuseInfinite(vectors, input, rows.fail);
      const projected = new Float64Array(rows.count * k);
      forEachEntry(vectors, (value, slot, _at, row) => {
        for (let i = 0; i < k; i++) projected[row * k + i] += value * pc[slot * k + i];
      });
      return [denseColumn(rows.count, k, projected, vectors.nulls)];
    };
    return [
      { inputs: [input.name], outputs: [{ name: this.params.outputCol, type: 'vector', size: k }], run },
    ];
  }
}

/** Projects vectors onto the `k` directions in which they vary most. As in Spark, it does not subtract their mean. */
export class PCA extends PassEstimator<typeof params, PCAModel> {
  static readonly definition = { type: 'PCA', params, model: PCAModel };

  protected outputs(schema: Schema): Schema {
    const { k, outputCol: name } = this.params;
    const { size, name: input } = fieldOf(schema, this.params.inputCol, ['vector']);
    const found = `column ${quote(input)} has ${size ?? 0} features`;
    if (size !== undefined && size < k)
      throw new InputError(`${found}, but k is ${k}. Set k to at most ${size}.`);
    if (size !== undefined && size > MOST_FEATURES)
      throw new InputError(
        `${found}, and the most is ${MOST_FEATURES}. Lower numFeatures or vocabSize, or use VectorSlicer.`,
      );
    return [{ name, type: 'vector', size: k }];
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const field = fieldOf(schema, this.params.inputCol);
    const products: Pass<Fitted, Float64Array, Float64Array[], Moments> = {
      name: 'products',
      map: (pivots, { columns }) => productsOf(asVectors(columns[0]), pivots),
      merge: (left, right) => left.map((sums, i) => sums.map((sum, j) => sum + right[i][j])),
      step: (total, pivots, moments) => done(componentsOf(total, pivots, moments, this.params.k)),
    };
    const means: Pass<Fitted, undefined, Moments> = {
      name: 'means',
      map: (_input, { columns }) => momentsOf(vectorsToFit(columns[0], field), undefined, field),
      merge: mergeMoments,
      step(moments) {
        checkSpread(moments, field);
        return next(
          products,
          moments.means.map((mean, slot) => (moments.gaps[slot] ? 0 : mean)),
          moments,
        );
      },
    };
    return { columns: [field.name], passes: [means, products], start: next(means, undefined, undefined) };
  }
}
