import { describe, expect, test } from 'vitest';
import { ClusteringEvaluator, Frame, KMeans, KMeansModel } from '../../../../index.js';
import { denseNearest } from '../../../../ml/kernels/nearest.js';
import { draws } from '../../../support/draws.js';
import { frameOf, partitioned, valuesOf } from '../../../support/frames.js';
import { expectClose, pipelineOf, rowsOf, sparkCases } from '../../../support/spark.js';

const pointsAt = (...vectors) => frameOf('features', vectors);
const initModes = ['k-means||', 'random'];

test.each(sparkCases.filter(({ clusters }) => clusters).map((given) => [given.name, given]))(
  "%s: every seed finds Spark's clusters",
  async (_name, { data, stages: [spec], spark }) => {
    const frame = partitioned(rowsOf(data), 3).withExecution({ threads: 1 });
    const { centers, sizes, predictions } = spark.clusters;
    for (let seed = 0; seed < 5; seed++) {
      const [model] = (await pipelineOf([{ ...spec, seed }]).fit(frame)).stages;
      const ours = await valuesOf(model.transform(frame), 'prediction');
      const renumbered = centers.map(
        (center) => model.predict({ [model.params.featuresCol]: center }).prediction,
      );
      expect(ours.slice(0, predictions.length)).toEqual(predictions.map((cluster) => renumbered[cluster]));
      expect(model.clusterCenters).toHaveLength(centers.length);
      expectClose(
        renumbered.map((cluster) => model.clusterCenters[cluster]),
        centers,
      );
      expect(sizes.map((_, i) => model.summary.clusterSizes[renumbered[i] ?? i])).toEqual(sizes);
    }
  },
);

describe('the kernel of nearest centres', () => {
  test.each([
    [1, 1, 1],
    [9, 3, 2],
    [301, 29, 7],
    [4099, 1, 5],
    [19, 4099, 3],
  ])('gives the bits of a plain loop on %i rows of %i, with %i centres', (length, size, count) => {
    const values = draws(length * size, 0);
    const different = Array.from({ length: count }, (_, center) => draws(size, 1, center));
    // Of two equal centres, the first is the nearest.
    const places = [...different, ...different];
    const plain = Array.from({ length }, (_, row) =>
      places.map((place) =>
        place.map((x, slot) => values[row * size + slot] - x).reduce((sum, gap) => sum + gap * gap, 0),
      ),
    );

    const { clusters, distances } = denseNearest(places, { kind: 'dense', length, size, values });

    expect([...distances]).toEqual(plain.map((row) => Math.min(...row)));
    expect([...clusters]).toEqual(plain.map((row) => row.indexOf(Math.min(...row))));
  });

  test('gives an infinite distance to a row that is not finite, and to no other', () => {
    const values = Float64Array.of(NaN, 1, Infinity, 9, -Infinity, 1e200, 4, 6, NaN);
    const rows = { kind: 'dense', length: 9, size: 1, values };
    const { clusters, distances } = denseNearest([Float64Array.of(0), Float64Array.of(10)], rows);
    expect([...distances]).toEqual([Infinity, 1, Infinity, 1, Infinity, Infinity, 16, 16, Infinity]);
    expect([...clusters]).toEqual([0, 0, 0, 1, 0, 0, 0, 1, 0]);
  });
});

describe('KMeans', () => {
  test.each(initModes)('%s finds rare rows among many equal ones', async (initMode) => {
    const model = await new KMeans({ k: 3, initMode }).fit(pointsAt(...Array(200).fill([0]), [1], [2]));
    expect(model.clusterCenters.flat().sort()).toEqual([0, 1, 2]);
  });

  test.each(initModes)('%s never starts from a row of weight 0', async (initMode) => {
    const rows = [1, 2, 100, 200, 300].map((x) => ({ features: [x], w: Number(x < 100) }));
    const model = await new KMeans({ initMode, weightCol: 'w', maxIter: 0 }).fit(Frame.fromRows(rows));
    expect(model.clusterCenters.flat().sort()).toEqual([1, 2]);
    expect(model.summary).toMatchObject({ numIter: 0, trainingCost: 0 });
  });

  test('the seed decides the start, and maxIter and tol the end', async () => {
    const frame = pointsAt(...rowsOf().map(({ x1, x3 }) => [x1, x3]));
    const fit = (params) => new KMeans({ k: 6, ...params }).fit(frame);
    expect((await fit({ seed: 1 })).clusterCenters).not.toEqual((await fit({ seed: 2 })).clusterCenters);
    expect((await fit({ maxIter: 2, tol: 0 })).summary.numIter).toBe(2);
    expect((await fit({ tol: 100 })).summary.numIter).toBe(1);
  });

  test.each([
    ['dense', (x) => [1e9 + x, 0]],
    ['sparse', (x) => ({ size: 2, indices: [0], values: [1e9 + x] })],
  ])('%s rows far from the origin lose no digits', async (_kind, vectorAt) => {
    const frame = pointsAt(...[0, 1, 100, 101].map(vectorAt));
    const model = await new KMeans().fit(frame);
    expect(model.summary.trainingCost).toBe(1);
    const silhouette = await new ClusteringEvaluator().evaluate(model.transform(frame));
    expectClose(silhouette, 1 - (1 / 10100.5 + 1 / 9900.5) / 2);
  });

  test('a model made from centres scores events, and fails a bad one alone', () => {
    const model = new KMeansModel(
      { distanceMeasure: 'cosine' },
      { centers: Float64Array.of(100, 0, 0, 1), numFeatures: 2 },
      { schema: [{ name: 'features', type: 'vector', size: 2 }] },
    );
    const events = [[2, 1], [50, 60], [0, 0], [1, Infinity], null].map((features) => ({ features }));
    expect(model.scorer.scoreRows(events)).toEqual([
      { prediction: { prediction: 0 } },
      { prediction: { prediction: 1 } },
      { error: expect.stringContaining('vector of zeros') },
      { error: expect.stringContaining('Infinity') },
      { error: expect.stringContaining('"features" is missing') },
    ]);
    expect(model.summary).toBeUndefined();
  });

  test.each([
    [{}, [[1], [NaN]], 'is missing (NaN)'],
    [{}, [[1e200], [-1e200], [0]], 'overflow'],
    [{ distanceMeasure: 'cosine' }, [[1], [0]], 'vector of zeros'],
    [{ k: 200 }, [{ size: 2 ** 18, indices: [], values: [] }], 'too many to hold'],
  ])('with %j refuses %j', async (params, vectors, message) => {
    await expect(new KMeans(params).fit(pointsAt(...vectors))).rejects.toThrow(message);
  });
});

test('a silhouette needs two clusters that have weight', async () => {
  const frame = Frame.fromRows([1, 1, 0].map((w, x) => ({ features: [x], prediction: w, w })));
  await expect(new ClusteringEvaluator({ weightCol: 'w' }).evaluate(frame)).rejects.toThrow(
    'has one cluster',
  );
});
