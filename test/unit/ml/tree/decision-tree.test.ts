/* What Spark's recorded answers cannot show: refusals, large data, bounded memory and damaged models. */
import { describe, expect, test } from 'vitest';
import { DecisionTreeClassifier, Frame, InputError } from '../../../../index.js';
import { decodeStage, encodeStage, fingerprint } from '../../../../ml/catalogue/encoding.js';
import { classTrees } from '../../../../ml/classification/class-trees.js';
import { runFit } from '../../../../ml/pipeline/run-fit.js';
import { randomStream, uniformAt } from '../../../../ml/random.js';
import { fitForest, SINGLE_TREE } from '../../../../ml/tree/growing/fit-forest.js';
import { partitioned, valuesOf } from '../../../support/frames.js';
import { pipelineOf, rowsOf } from '../../../support/spark.js';

const inline = (rows, partitions) => partitioned(rows, partitions).withExecution({ threads: 1 });

const preparing = [
  { type: 'StringIndexer', inputCols: ['colour', 'city'], outputCols: ['colourIdx', 'cityIdx'] },
  { type: 'VectorAssembler', inputCols: ['x1', 'colourIdx', 'cityIdx', 'x3'], outputCol: 'features' },
];

const fitMixed = (params, frame = inline(rowsOf())) =>
  pipelineOf([...preparing, { type: 'DecisionTreeClassifier', labelCol: 'class', ...params }]).fit(frame);

describe('bad input', () => {
  test('too many categories are refused before the tree reads a row, with the maxBins that will do', async () => {
    const stages = new Set();
    const frame = partitioned(rowsOf()).withExecution({
      threads: 1,
      onPass: ({ stage }) => stages.add(stage),
    });
    // Both columns have too many, and the advice must cover both.
    const error = await fitMixed({ maxBins: 3 }, frame).catch((caught) => caught);

    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain('column "cityIdx" has 12 categories, but maxBins is 3.');
    expect(error.message).toContain('Set maxBins to at least 12');
    expect([...stages]).toEqual(['StringIndexer']);
    await expect(fitMixed({ maxBins: 11 })).rejects.toThrow('at least 12');
    expect((await fitMixed({ maxBins: 12 })).stages.at(-1).depth).toBe(5);
  });

  test.each([
    [{ features: [NaN] }, {}, /feature "features_0" is missing/],
    [{ features: [Infinity] }, {}, /feature "features_0" is Infinity/],
    [{ label: 0.5 }, {}, /"label" holds 0.5, but a class must be a whole number/],
    [{ label: -1 }, {}, /"label" holds -1/],
    [{ label: 100 }, {}, /"label" holds 100, but .* must be below 100/],
    [{ w: -1 }, { weightCol: 'w' }, /"w" holds -1/],
    [{}, { weightCol: 'w' }, /weights in column "w" add up to 0/],
    [{}, { thresholds: [1, 1, 1] }, /thresholds has 3 numbers, but there are 2 classes/],
  ])('a row with %o is refused under %o', async (change, params, message) => {
    const row = { features: [1], label: 1, w: 0 };
    const fit = new DecisionTreeClassifier(params).fit(Frame.fromRows([row, { ...row, ...change }]));
    await expect(fit).rejects.toThrow(message);
  });

  test.each([
    [(tree) => (tree.right[0] = 0), /leads to node 0/],
    [(tree) => (tree.feature[0] = 4), /splits on feature 4/],
    [(tree) => tree.gain.pop(), /unequal lengths/],
    [(tree) => tree.goesLeft.push(1), /each category a side/],
    [(tree) => (tree.stats[0] = -1), /negative weight/],
  ])('damaged model %# is refused on loading', async (damage, message) => {
    const saved = JSON.parse(JSON.stringify(encodeStage((await fitMixed()).stages.at(-1))));
    damage(saved.fitted.tree);
    expect(() => decodeStage(saved)).toThrow(message);
  });
});

test('importances carry the names of the assembled columns', async () => {
  const tree = (await fitMixed()).stages.at(-1);
  const [x1, colourIdx, cityIdx, x3] = tree.featureImportances;
  expect(tree.namedFeatureImportances).toEqual({ x1, colourIdx, cityIdx, x3 });
});

test.each([3, 2000])('sparse vectors of size %i grow the tree of their dense form', async (size) => {
  const indices = [0, 1, size - 1];
  const fit = async (vectorOf) => {
    const rows = rowsOf().map(({ x1, count, flag, class: label }) => ({
      features: vectorOf([Math.round(x1), count, Number(flag)]),
      label,
    }));
    return (await new DecisionTreeClassifier({ maxDepth: 8 }).fit(inline(rows))).saved.fitted;
  };
  const dense = await fit((values) =>
    Array.from({ length: size }, (_, i) => values[indices.indexOf(i)] ?? 0),
  );
  const sparse = await fit((values) => ({
    size,
    indices: indices.filter((_, i) => values[i] !== 0),
    values: values.filter((value) => value !== 0),
  }));
  expect(dense.tree.feature.length).toBeGreaterThan(20);
  expect(sparse).toEqual(dense);
});

test('little room for histograms costs passes, and leaves the tree as it is', async () => {
  const data = inline(rowsOf());
  const frame = (await pipelineOf(preparing).fit(data)).transform(data);
  const { params } = new DecisionTreeClassifier({ labelCol: 'class', weightCol: 'weight' });
  const fitWithin = async (bytes) => {
    let passes = 0;
    const kind = { ...classTrees(frame.schema, params), histogramBytes: bytes };
    const task = {
      type: 'tree',
      passes: (schema) => fitForest(schema, { ...params, ...SINGLE_TREE }, kind, ({ trees }) => trees[0]),
    };
    const tree = await runFit(frame.withExecution({ threads: 1, onPass: () => passes++ }), task);
    return { tree, passes };
  };
  const [roomy, cramped] = [await fitWithin(2 ** 24), await fitWithin(500)];
  expect(cramped.passes).toBeGreaterThan(5 * roomy.passes);
  expect(cramped.tree).toEqual(roomy.tree);
});

test('data so large that bins come from a sample gives its rule back, with the same bits on threads', async () => {
  const rows = Array.from({ length: 30_001 }, (_, row) => {
    const features = [0, 1, 2].map((feature) => uniformAt(randomStream(3, feature), row));
    return { features, label: Number(features[0] > 0.5 && features[2] > 0.25) };
  });
  const fit = (seed, threads) =>
    new DecisionTreeClassifier({ seed }).fit(partitioned(rows).withExecution({ threads }));
  const model = await fit(1, 1);

  // Each of the two edges is missed by half a bin at most, which is 1/64 of the rows.
  const predictions = await valuesOf(model.transform(inline(rows)), 'prediction');
  expect(rows.filter(({ label }, i) => label !== predictions[i]).length).toBeLessThan(rows.length / 32);
  expect(fingerprint(await fit(1, 2))).toBe(fingerprint(model));
  expect((await fit(2, 1)).toDebugString).not.toBe(model.toDebugString);
});
