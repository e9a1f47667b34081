import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Frame, LinearRegression } from '../../../../index.js';
import { denseColumn } from '../../../../ml/columns/column.js';
import { coMomentsOf, mergeCoMoments } from '../../../../ml/linear/co-moments.js';
import { randomStream, uniformAt } from '../../../../ml/random.js';
import { partitioned } from '../../../support/frames.js';
import { expectClose } from '../../../support/spark.js';

const fit = (params, rows) =>
  new LinearRegression(params).fit(partitioned(rows, 3).withExecution({ threads: 1 }));

/** `make` gets three numbers between 0 and 1. */
const generated = (length, make) =>
  Array.from({ length }, (_, i) => make(...[0, 1, 2].map((path) => uniformAt(randomStream(5, path), i)), i));

test('merged co-moments are those of all the rows', () => {
  const number = fc.integer({ min: -9, max: 9 });
  const rows = fc.array(fc.tuple(number, number, number, fc.constantFrom(0, 0.5, 3)), { maxLength: 12 });
  const momentsOf = (part) =>
    coMomentsOf(
      {
        features: denseColumn(part.length, 2, Float64Array.from(part.flatMap((row) => row.slice(0, 2)))),
        labels: Float64Array.from(part, (row) => row[2]),
        weights: Float64Array.from(part, (row) => row[3]),
      },
      { name: 'features', type: 'vector', size: 2 },
    );
  const property = fc.property(rows, rows, (left, right) =>
    expectClose(mergeCoMoments(momentsOf(left), momentsOf(right)), momentsOf([...left, ...right])),
  );
  fc.assert(property, { seed: 4 });
});

describe.each([{ solver: 'normal' }, { solver: 'l-bfgs', tol: 1e-12 }, { loss: 'huber' }])(
  'with %j',
  (params) => {
    test('recovers a plane under a large mean', async () => {
      const rows = generated(90, (a, b) => {
        const [x, y] = [a, b].map((draw) => Math.round(100 * draw));
        return { features: [1e10 + x, y], label: 3 * x - 2 * y };
      });
      expectClose((await fit(params, rows)).coefficients, [3, -2], 1e-6);
    });

    test('gives the mean of a constant label', async () => {
      const model = await fit(
        params,
        generated(9, (a) => ({ features: [a], label: 0.1 })),
      );
      expect([model.coefficients, model.intercept]).toEqual([[0], 0.1]);
    });

    test.each([
      [{}, { features: [1, NaN] }, 'feature "features_1" is missing'],
      [{}, { features: [1e200, 1], label: 1 }, 'feature "features_0" has values too large'],
      [{}, { label: 1e200 }, 'column "label" has values too large'],
      [{ weightCol: 'zero' }, {}, 'a weight above 0 in column "zero"'],
      [{ fitIntercept: false, regParam: 1 }, {}, 'column "label" is constant'],
    ])('refuses %j on a row with %j', async (more, odd, message) => {
      const rows = generated(6, (a, b, _c, i) => ({
        features: [a, b],
        label: 2,
        zero: 0,
        ...(i === 3 && odd),
      }));
      await expect(fit({ ...params, ...more }, rows)).rejects.toThrow(message);
    });
  },
);

test('duplicates share their coefficient, and have no standard errors', async () => {
  const model = await fit(
    {},
    generated(200, (a, b) => ({ features: [a, b, a], label: 4 * a + b + 1 })),
  );
  expectClose([...model.coefficients, model.intercept], [2, 1, 2, 1], 1e-6);
  expect(model.summary.pValues).toBeUndefined();
});

test('huber is not pulled by outliers, whatever the unit of the label', async () => {
  for (const unit of [1e-12, 1e-6, 1, 1e3, 1e6]) {
    const rows = generated(200, (a, b, c) => ({
      features: [a],
      label: unit * (5 * a + (b - 0.5) / 50 + (c < 0.05 ? 1e4 : 0)),
    }));
    expectClose((await fit({ loss: 'huber' }, rows)).coefficients[0] / unit, 5, 2e-3);
  }
});

test('refuses what a solver cannot do', async () => {
  expect(() => new LinearRegression({ loss: 'huber', solver: 'normal' })).toThrow('no normal equations');
  expect(() => new LinearRegression({ loss: 'huber', elasticNetParam: 0.5 })).toThrow('elasticNetParam');
  const wide = Frame.fromRows([{ features: { size: 4097, indices: [1], values: [1] }, label: 1 }]);
  await expect(new LinearRegression({ solver: 'normal' }).fit(wide)).rejects.toThrow('4096 features at most');
});
