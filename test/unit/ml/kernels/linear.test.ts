import { describe, expect, it } from 'vitest';
import { cholesky, inverseDiagonal } from '../../../../ml/kernels/cholesky.js';
import { denseMarginsOf, densePowerSums, rowsPerBlock } from '../../../../ml/kernels/dense-rows.js';
import { gramOf } from '../../../../ml/kernels/gram.js';
import { lossSums } from '../../../../ml/kernels/linear-loss.js';
import { residualSums } from '../../../../ml/kernels/residuals.js';
import { blockRowsFor } from '../../../../ml/kernels/row-steps.js';
import { allocate } from '../../../../ml/kernels/wasm.js';
import { solve, times } from '../../../../ml/linear/symmetric.js';
import { draws } from '../../../support/draws.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** A third of the cells and a fifth of the weights are 0. */
function problem(length, size, outputs) {
  const values = draws(length * size, 0).map((value) => (Math.abs(value) < 1 / 3 ? 0 : value));
  return {
    features: { kind: 'dense', length, size, values },
    labels: draws(length, 1).map((value) => Math.floor(Math.abs(value) * Math.max(2, outputs))),
    weights: draws(length, 2).map((value) => Math.max(0, value + 0.6)),
    model: {
      coefficients: draws(size * outputs, 3),
      intercepts: draws(outputs, 4),
      pivots: draws(size, 5),
    },
  };
}

function sparseOf({ length, size, values }) {
  const [offsets, indices] = [[0], []];
  values.forEach((value, at) => {
    if (value !== 0) indices.push(at % size);
    if (at % size === size - 1) offsets.push(indices.length);
  });
  return {
    kind: 'sparse',
    length,
    size,
    offsets: Int32Array.from(offsets),
    indices: Int32Array.from(indices),
    values: values.filter((value) => value !== 0),
  };
}

/** The textbook softmax loss. A binomial model is one whose first class has a margin of 0. */
function plainLoss({ coefficients, intercepts, pivots }, { features: { size, values }, labels, weights }) {
  const sums = { loss: 0, coefficients: coefficients.map(() => 0), intercepts: intercepts.map(() => 0) };
  const fixed = intercepts.length === 1 ? [0] : [];
  labels.forEach((label, row) => {
    const weight = weights?.[row] ?? 1;
    const x = values.slice(row * size, (row + 1) * size).map((value, i) => value - (pivots?.[i] ?? 0));
    const margins = intercepts.map(
      (b, k) => b + sum(x.map((value, i) => value * coefficients[k * size + i])),
    );
    const odds = [...fixed, ...margins].map(Math.exp);
    const chances = odds.map((odd) => odd / sum(odds));
    sums.loss -= weight * Math.log(chances[label]);
    intercepts.forEach((_, k) => {
      const slope = weight * (chances[k + fixed.length] - Number(label === k + fixed.length));
      sums.intercepts[k] += slope;
      x.forEach((value, i) => (sums.coefficients[k * size + i] += slope * value));
    });
  });
  return sums;
}

const kernelLoss = (model, examples) =>
  lossSums(model.intercepts.length === 1 ? 'binomialLoss' : 'multinomialLoss', model, examples);
const flat = ({ loss, coefficients, intercepts }) => [loss, ...coefficients, ...intercepts];

function expectClose(actual, expected, tolerance = 1e-11) {
  expect(actual).toHaveLength(expected.length);
  const errors = Array.from(
    expected,
    (value, i) => Math.abs(actual[i] - value) / Math.max(1, Math.abs(value)),
  );
  expect(Math.max(...errors)).toBeLessThan(tolerance);
}

/** Kernels read past the ends of rows, so nothing may depend on what an earlier call left in the window. */
const soilWindow = () => allocate({ all: [Float64Array, 2 ** 16] }).all.fill(NaN);

const SIZES = [1, 2, 3, 7, 33];
const lengthsAround = (block) => [0, 1, 3, 5, block - 1, block, block + 1, 2 * block + 3];

describe('densePowerSums', () => {
  it.each([...SIZES, 4099])('agrees with plain sums over %i features', (size) => {
    for (const length of lengthsAround(rowsPerBlock(size))) {
      const { features, labels, weights, model } = problem(length, size, 1);
      for (const given of [weights, undefined]) {
        const plain = (power) =>
          model.pivots.map((pivot, i) =>
            sum(
              labels.map(
                (_, row) => (given?.[row] ?? 1) * (features.values[row * size + i] - pivot) ** power,
              ),
            ),
          );
        soilWindow();
        const { sums, squares } = densePowerSums(features, given, model.pivots);
        expectClose(sums, plain(1));
        expectClose(squares, plain(2));
      }
    }
  });
});

describe.each([1, 2, 3, 5])('lossSums with %i outputs', (outputs) => {
  it.each(SIZES)('agrees with the plain formula over %i dense features', (size) => {
    for (const length of lengthsAround(blockRowsFor(size, outputs))) {
      const { model, ...examples } = problem(length, size, outputs);
      const bare = [
        { ...model, pivots: undefined },
        { ...examples, weights: undefined },
      ];
      for (const given of [[model, examples], bare]) {
        soilWindow();
        expectClose(flat(kernelLoss(...given)), flat(plainLoss(...given)));
      }
    }
  });

  it.each(SIZES)('agrees with it over %i sparse features, with empty rows and uneven blocks', (size) => {
    for (const length of [0, 1, 3, 5, Math.ceil(9001 / size)]) {
      const { model, ...examples } = problem(length, size, outputs);
      examples.features.values.fill(0, 0, (length >> 2) * size);
      model.pivots = undefined;
      soilWindow();
      const sums = kernelLoss(model, { ...examples, features: sparseOf(examples.features) });
      expectClose(flat(sums), flat(plainLoss(model, examples)));
    }
  });

  it('agrees with it on sparse rows, where only a feature that every row stores has a pivot', () => {
    for (const length of lengthsAround(rowsPerBlock(outputs))) {
      const { model, ...examples } = problem(length, 3, outputs);
      for (let row = 0; row < length; row++) examples.features.values[3 * row] += 2;
      model.pivots.fill(0, 1);
      soilWindow();
      const sums = kernelLoss(model, { ...examples, features: sparseOf(examples.features) });
      expectClose(flat(sums), flat(plainLoss(model, examples)));
    }
  });

  it.each(['dense', 'sparse'])('gives the gradient that central differences give on %s rows', (layout) => {
    const { model, ...examples } = problem(37, 5, outputs);
    if (layout === 'sparse') examples.features = sparseOf(examples.features);
    const step = 1e-5;
    for (const part of ['coefficients', 'intercepts']) {
      const lossAt = (i, value) =>
        kernelLoss({ ...model, [part]: model[part].with(i, value) }, examples).loss;
      const slopes = model[part].map((at, i) => (lossAt(i, at + step) - lossAt(i, at - step)) / (2 * step));
      expectClose(kernelLoss(model, examples)[part], slopes, 1e-7);
    }
  });
});

describe('lossSums at extreme margins', () => {
  const oneRow = (coefficients, label, weight = 1) =>
    flat(
      kernelLoss(
        { coefficients: Float64Array.from(coefficients), intercepts: new Float64Array(coefficients.length) },
        {
          features: { kind: 'dense', length: 1, size: 1, values: Float64Array.of(1) },
          labels: Float64Array.of(label),
          weights: Float64Array.of(weight),
        },
      ),
    );

  it('does not overflow', () => {
    expectClose(oneRow([5000], 0), [5000, 1, 1]);
    expectClose(oneRow([5000], 1), [0, 0, 0]);
    expectClose(oneRow([5000, 4500], 1), [500, 1, -1, 1, -1]);
  });

  it('keeps the digits of a tiny binomial loss', () => {
    expect(oneRow([50], 1)[0] / Math.exp(-50)).toBeCloseTo(1, 12);
  });

  it('keeps them where rows share a logarithm', () => {
    const length = 20;
    const features = { kind: 'dense', length, size: 1, values: new Float64Array(length).fill(50) };
    const model = { coefficients: Float64Array.of(1), intercepts: Float64Array.of(0) };
    const { loss } = kernelLoss(model, { features, labels: new Float64Array(length).fill(1) });
    expect(loss / Math.exp(-50)).toBeCloseTo(length, 12);
  });

  it('has an infinite loss where the label has no chance, unless the row has no weight', () => {
    expect(oneRow([800, 0], 1)[0]).toBe(Infinity);
    expectClose(oneRow([800, 0], 1, 0), [0, 0, 0, 0, 0]);
  });
});

describe('gramOf', () => {
  function plainGram({ features: { size, values }, labels, weights }, pivots) {
    const sums = new Array(((size + 2) * (size + 3)) / 2).fill(0);
    labels.forEach((label, row) => {
      const x = [
        1,
        label - pivots.label,
        ...pivots.features.map((pivot, i) => values[row * size + i] - pivot),
      ];
      for (let i = 0, at = 0; i < x.length; i++)
        for (let j = 0; j <= i; j++) sums[at++] += (weights?.[row] ?? 1) * x[i] * x[j];
    });
    return sums;
  }

  it.each([0, 4, ...SIZES])('agrees with plain sums over %i features, dense or sparse', (size) => {
    for (const length of lengthsAround(Math.max(64, rowsPerBlock(2 * (size + 2))))) {
      const { model, ...examples } = problem(length, size, 3);
      const pivots = { label: 0.5, features: model.pivots };
      for (const given of [examples, { ...examples, weights: undefined }]) {
        soilWindow();
        expectClose(gramOf(given, pivots), plainGram(given, pivots));
      }
      if (size === 0) continue;
      pivots.features.fill(0);
      expectClose(
        gramOf({ ...examples, features: sparseOf(examples.features) }, pivots),
        plainGram(examples, pivots),
      );
    }
  });
});

const TERMS = { labelUnit: 1.5, scale: 0.7, epsilon: 1.35 };

describe.each([
  ['hingeLoss', (margin, label) => Math.max(0, 1 - (2 * label - 1) * margin)],
  ['squaredLoss', (margin, label, { labelUnit }) => (margin - label / labelUnit) ** 2 / 2],
  [
    'huberLoss',
    (margin, label, { labelUnit, scale, epsilon }) => {
      const z = Math.abs(margin - label / labelUnit) / scale;
      return (scale * (1 + (z <= epsilon ? z * z : 2 * epsilon * z - epsilon ** 2))) / 2;
    },
  ],
])('%s', (kind, lossOfRow) => {
  function plain(
    { coefficients, intercepts, pivots },
    { features: { size, values }, labels, weights },
    terms = TERMS,
  ) {
    const marginOf = (row) =>
      intercepts[0] + sum(coefficients.map((c, i) => c * (values[row * size + i] - pivots[i])));
    return sum(labels.map((label, row) => weights[row] * lossOfRow(marginOf(row), label, terms)));
  }

  it.each(SIZES)('agrees with the plain formula over %i features', (size) => {
    for (const length of lengthsAround(blockRowsFor(size, 1))) {
      const { model, ...examples } = problem(length, size, 1);
      soilWindow();
      expectClose([lossSums(kind, model, examples, TERMS).loss], [plain(model, examples)]);
    }
  });

  it.each([1, 5, 37, 101])('gives the gradient that central differences give on %i rows', (length) => {
    const { model, ...examples } = problem(length, 5, 1);
    const sums = lossSums(kind, model, examples, TERMS);
    const slope = (lossAt, at) => (lossAt(at + 1e-6) - lossAt(at - 1e-6)) / 2e-6;
    for (const part of ['coefficients', 'intercepts']) {
      const lossAt = (i) => (value) => plain({ ...model, [part]: model[part].with(i, value) }, examples);
      expectClose(
        sums[part],
        model[part].map((at, i) => slope(lossAt(i), at)),
        1e-6,
      );
    }
    expectClose(
      [sums.scale],
      [slope((scale) => plain(model, examples, { ...TERMS, scale }), TERMS.scale)],
      1e-6,
    );
  });
});

it.each(SIZES)('denseMarginsOf agrees with plain sums over %i features', (size) => {
  for (const length of lengthsAround(rowsPerBlock(size))) {
    const { features, labels, model } = problem(length, size, 1);
    const plain = labels.map(
      (_, row) => 2 + sum(model.coefficients.map((c, i) => c * features.values[row * size + i])),
    );
    soilWindow();
    expectClose(denseMarginsOf(features, model.coefficients, 2), plain);
  }
});

describe.each([1, 2, 15, 16, 17, 35])('cholesky of order %i', (order) => {
  const lower = Array.from({ length: order }, (_, i) => draws(i + 1, 6, i).with(i, 2));
  const productOf = (rows) =>
    Float64Array.from(
      rows.flatMap((row, i) => rows.slice(0, i + 1).map((other) => sum(other.map((x, k) => x * row[k])))),
    );

  it('finds the factor that the matrix was made from, and the diagonal of the inverse', () => {
    const matrix = productOf(lower);
    soilWindow();
    const factor = cholesky(matrix, order);
    expectClose(
      factor,
      lower.flatMap((row) => [...row]),
    );
    const plain = lower.map((_, i) => {
      const axis = new Float64Array(order).with(i, 1);
      const column = solve(factor, axis);
      expectClose(times(matrix, column), axis);
      return column[i];
    });
    soilWindow();
    expectClose(inverseDiagonal(factor, order), plain);
  });

  it('notices a column that the others explain', () => {
    expect(cholesky(productOf([...lower, lower.at(-1).map((x) => x / 3)]), order + 1)).toBeUndefined();
  });
});

it('residualSums agrees with plain sums', () => {
  for (const length of lengthsAround(rowsPerBlock(3))) {
    const [labels, predictions] = [draws(length, 1), draws(length, 3)];
    for (const weights of [problem(length, 1, 1).weights, undefined]) {
      const shares = weights ?? labels.map(() => 1);
      const weighted = (term) => sum(shares.map((share, row) => share * term(row)));
      const error = (row) => labels[row] - predictions[row];
      const deviances = shares.map((share, row) => Math.sqrt(share) * error(row));
      const pivot = length >> 1;
      const plain = {
        rows: shares.filter((share) => share > 0).length,
        weight: sum(shares),
        squaredWeight: weighted((row) => shares[row]),
        absoluteErrors: weighted((row) => Math.abs(error(row))),
        squaredErrors: weighted((row) => error(row) ** 2),
        labels: weighted((row) => labels[row] - labels[pivot]),
        squaredLabels: weighted((row) => (labels[row] - labels[pivot]) ** 2),
        predictions: weighted((row) => predictions[row] - predictions[pivot]),
        squaredPredictions: weighted((row) => (predictions[row] - predictions[pivot]) ** 2),
      };
      soilWindow();
      const sums = residualSums(labels, predictions, weights, pivot);
      expectClose(
        Object.keys(plain).map((name) => sums[name]),
        Object.values(plain),
      );
      expect([sums.least + 0, sums.most + 0]).toEqual([
        Math.min(...deviances) + 0,
        Math.max(...deviances) + 0,
      ]);
    }
  }
});
