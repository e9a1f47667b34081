import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeTallies, tallyOf } from '../../../../ml/feature/imputing/tally.js';
import { quantileFit } from '../../../../ml/feature/quantiles/quantiles.js';
import { sparkRanks } from '../../../../ml/feature/quantiles/spark-ranks.js';
import { eigenpairs } from '../../../../ml/feature/vectors/eigen.js';
import { runFit } from '../../../../ml/pipeline/run-fit.js';
import { uniformAt } from '../../../../ml/random.js';
import { dot } from '../../../../ml/vector-math.js';
import { partitioned } from '../../../support/frames.js';

const seeded = { seed: 5, numRuns: 60 };
const PROBABILITIES = [0.1, 0.5, 0.5, 0.75];
const anyNumber = fc.oneof(
  fc.double(),
  fc.integer({ min: -2, max: 2 }),
  fc.constantFrom(NaN, Infinity, -Infinity),
);

function quantilesOf(vectors, partitions, execution = {}) {
  const frame = partitioned(
    vectors.map((x) => ({ x })),
    partitions,
  ).withExecution({ threads: 1, ...execution });
  const query = { columns: ['x'], read: ({ columns }) => columns, probabilities: () => PROBABILITIES };
  return runFit(frame, {
    type: 'quantiles',
    passes: () => quantileFit({ ...query, relativeError: 0, finish: (found) => found }),
  });
}

function bySorting(values) {
  const sorted = Float64Array.from(values)
    .filter((value) => !Number.isNaN(value))
    .sort();
  return sorted.length === 0 ? [] : PROBABILITIES.map((p) => sorted[Math.ceil(p * sorted.length) - 1] + 0);
}

test('quantiles are those of sorting, for any doubles, dense or sparse, on any partitions', async () => {
  const pairs = fc.array(fc.tuple(anyNumber, anyNumber), { minLength: 1, maxLength: 60, size: 'max' });
  const property = fc.asyncProperty(
    pairs,
    fc.integer({ min: 1, max: 3 }),
    fc.boolean(),
    async (rows, partitions, isSparse) => {
      const vectors = isSparse ? rows.map((values) => ({ size: 2, indices: [0, 1], values })) : rows;
      const expected = [0, 1].map((slot) => bySorting(rows.map((row) => row[slot])));
      expect(await quantilesOf(vectors, partitions)).toEqual(expected);
    },
  );
  await fc.assert(property, { ...seeded, numRuns: 30 });
});

test('quantiles of many values with a long tail take few passes', async () => {
  const values = Array.from({ length: 60_000 }, (_, i) => 1 / uniformAt(1, i) ** 2);
  let passes = 0;
  const found = await quantilesOf(
    values.map((value) => [value]),
    2,
    { onPass: () => passes++ },
  );
  expect(found).toEqual([bySorting(values)]);
  expect(passes).toBeLessThanOrEqual(6);
});

test('a rank is within the bounds that Spark documents, and exact from 50,000 values', () => {
  const [counts, errors] = [fc.integer({ min: 1, max: 49_999 }), fc.constantFrom(0, 0.001, 0.03)];
  const property = fc.property(counts, errors, (count, error) => {
    sparkRanks(count, PROBABILITIES, error).forEach((rank, i) => {
      expect(rank).toBeGreaterThanOrEqual(Math.floor((PROBABILITIES[i] - error) * count));
      expect(rank).toBeLessThanOrEqual(Math.ceil((PROBABILITIES[i] + error) * count));
    });
  });
  fc.assert(property, seeded);
  expect(sparkRanks(50_000, [0.25, 0.5], 0.1)).toEqual([12_500, 25_000]);
});

test('tallies merge into the tally of all their numbers', () => {
  const numbers = fc
    .float64Array()
    .chain((list) => fc.array(anyNumber).map((more) => Float64Array.of(...list, ...more)));
  const property = fc.property(numbers, numbers, (left, right) => {
    expect(mergeTallies(tallyOf(left), tallyOf(right))).toEqual(tallyOf(Float64Array.of(...left, ...right)));
  });
  fc.assert(property, seeded);
});

test('eigenvectors are orthonormal and only stretched, also for repeated and zero values', () => {
  const entries = fc.array(fc.constantFrom(0, 0, 0, 1, -1, 0.3, 1e-9, 1e-200), {
    minLength: 64,
    maxLength: 64,
  });
  const property = fc.property(fc.integer({ min: 1, max: 8 }), entries, (size, cells) => {
    const rowAt = (_, i) =>
      Float64Array.from({ length: size }, (_, j) => cells[8 * Math.min(i, j) + Math.max(i, j)]);
    const matrix = Array.from({ length: size }, rowAt);
    const pairs = eigenpairs(Array.from({ length: size }, rowAt));
    const errors = pairs.flatMap(({ value, vector }, k) => [
      ...matrix.map((row, i) => dot(row, vector) - value * vector[i]),
      ...pairs.map((other, j) => dot(other.vector, vector) - Number(j === k)),
    ]);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-13);
  });
  fc.assert(property, { ...seeded, numRuns: 300 });
});
