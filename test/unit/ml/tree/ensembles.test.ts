/* Forests and boosting, where one recorded answer cannot tell: their draws, their passes and their refusals. */
import { describe, expect, test } from 'vitest';
import {
  DecisionTreeRegressor,
  Frame,
  GBTClassifier,
  GBTRegressor,
  RandomForestClassifier,
  RandomForestRegressor,
} from '../../../../index.js';
import { decodeStage, encodeStage, fingerprint } from '../../../../ml/catalogue/encoding.js';
import { denseColumn, numberColumn } from '../../../../ml/columns/column.js';
import { memorySource } from '../../../../ml/columns/source.js';
import { COUNT_SHIFT } from '../../../../ml/kernels/histogram.js';
import { randomStream, uniformAt } from '../../../../ml/random.js';
import { passNamed } from '../../../../ml/runner/fit.js';
import { bagOf } from '../../../../ml/tree/growing/bag.js';
import { drawFeatures } from '../../../../ml/tree/growing/feature-subsets.js';
import { subsetSize } from '../../../../ml/tree/model/subset-strategy.js';
import { partitioned, valuesOf } from '../../../support/frames.js';
import { expectClose, pipelineOf, rowsOf, sparkCases } from '../../../support/spark.js';

const listOf = (length, item) => Array.from({ length }, (_, i) => item(i));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const variance = (values) => mean(values.map((value) => value ** 2)) - mean(values) ** 2;
const inline = (rows, partitions = 3) => partitioned(rows, partitions).withExecution({ threads: 1 });

const examples = rowsOf().map(({ x1, x2, x3, count, binary, weight, flag }) => ({
  features: [x1, x2, x3, count],
  label: binary,
  weight,
  flag,
}));

/** Within four standard deviations of a binomial count. */
function expectShare(count, trials, chance) {
  expect(Math.abs(count - trials * chance)).toBeLessThanOrEqual(
    4 * Math.sqrt(trials * chance * (1 - chance)),
  );
}

describe('draws', () => {
  const ROWS = 50_000;
  const poisson = (rate) =>
    [1, 1, 2, 6, 24, 120].map((factorial, k) => (Math.exp(-rate) * rate ** k) / factorial);
  function timesDrawn(bagging, tree, partition) {
    const entries = new Int32Array(ROWS);
    const times = new Uint8Array(ROWS);
    for (const entry of entries.subarray(0, bagOf({ seed: 5, ...bagging }, tree, partition)(entries)))
      times[entry % 2 ** COUNT_SHIFT] = entry >> COUNT_SHIFT;
    return times;
  }

  test.each([
    [{ bootstrap: true, subsamplingRate: 1 }, poisson(1)],
    [{ bootstrap: true, subsamplingRate: 0.4 }, poisson(0.4)],
    [{ bootstrap: false, subsamplingRate: 0.3 }, [0.7, 0.3, 0]],
    [{ bootstrap: false, subsamplingRate: 1 }, [0, 1, 0]],
  ])('under %o, rows are drawn as often as they should be', (bagging, chances) => {
    const times = timesDrawn(bagging, 0, 0);
    chances.forEach((chance, k) => expectShare(times.filter((own) => own === k).length, ROWS, chance));
  });

  test('trees, partitions and seeds draw independently', () => {
    const half = { subsamplingRate: 0.5 };
    const first = timesDrawn(half, 0, 0);
    for (const other of [
      timesDrawn(half, 1, 0),
      timesDrawn(half, 0, 1),
      timesDrawn({ ...half, seed: 6 }, 0, 0),
    ])
      expectShare(first.filter((own, row) => own && other[row]).length, ROWS, 0.25);
  });

  test('every set of features is as likely as any other, also where some cannot be split', () => {
    const sets = (candidates) => listOf(6000, (node) => drawFeatures(candidates, 2, 4, [1, 0, node]).join());
    const [all, some] = [sets([0, 1, 2, 3]), sets([1, 3])];
    const expectSet = (drawn, set, chance) =>
      expectShare(drawn.filter((own) => own === set).length, 6000, chance);
    for (const set of ['0,1', '0,2', '0,3', '1,2', '1,3', '2,3']) expectSet(all, set, 1 / 6);
    ['', '1', '3', '1,3'].forEach((set, i) => expectSet(some, set, [1, 2, 2, 1][i] / 6));
  });

  test('a strategy gives its number of features', () => {
    const sizes = { auto: 6, all: 28, SQRT: 6, log2: 5, onethird: 10, 1: 1, '1.0': 28, 0.1: 3, 99: 28 };
    for (const [strategy, size] of Object.entries(sizes)) expect(subsetSize(strategy, 28, 'sqrt')).toBe(size);
  });

  const forests = sparkCases.filter(({ name }) => name.startsWith('sampled-ensembles: a forest'));
  test.each(forests.map((given) => [given.name, given]))(
    "%s is as near to Spark's as two of its size should be",
    async (_name, { stages, columns: [column], spark }) => {
      const { stages: fitted } = await pipelineOf(stages).fit(inline(rowsOf()));
      const { trees } = fitted.at(-1);
      const recorded = spark.columns[column];
      const shown = Frame.fromRows(rowsOf().slice(0, recorded.length));
      const rows = await fitted
        .slice(0, -1)
        .reduce((frame, stage) => stage.transform(frame), shown)
        .select('features')
        .collect();
      // A forest is the mean of independent trees, so their spread gives its standard error.
      const squaredScore = (values, theirs) =>
        (mean(values) - theirs) ** 2 / ((2 * variance(values)) / trees.length);
      const first = (value) => [value].flat()[0];
      const scores = rows.map((row, i) =>
        squaredScore(
          trees.map((tree) => first(tree.predict(row)[column])),
          first(recorded[i]),
        ),
      );
      expect(mean(scores)).toBeLessThan(2.5);
      const sizes = trees.map(({ numNodes }) => numNodes);
      expect(squaredScore(sizes, spark.attributes.totalNumNodes / trees.length)).toBeLessThan(3.5 ** 2);
    },
  );

  test('a tree for which no row was drawn has no vote', async () => {
    const rows = [0, 1].map((label) => ({ features: [label], label }));
    const model = await new RandomForestClassifier({ numTrees: 30 }).fit(Frame.fromRows(rows));
    const voters = model.saved.fitted.trees.filter(({ rows: [drawn] }) => drawn > 0).length;
    expect(voters).toBeLessThan(30);
    expectClose(2 * mean(model.predict(rows[0]).rawPrediction), voters);
  });
});

describe.each([
  new RandomForestClassifier({ numTrees: 35, maxDepth: 3, weightCol: 'weight' }),
  new GBTClassifier({
    maxIter: 5,
    maxDepth: 3,
    subsamplingRate: 0.7,
    featureSubsetStrategy: '3',
    validationIndicatorCol: 'flag',
    validationTol: 0,
  }),
  new GBTRegressor({ maxIter: 4, maxDepth: 3 }),
])('$type', (learner) => {
  test('gives the same bits on threads, and with nothing kept between passes', async () => {
    const fit = async (execution) =>
      fingerprint(await learner.fit(partitioned(examples).withExecution(execution)));
    const expected = await fit({ threads: 1 });
    expect(await fit({ threads: 2 })).toBe(expected);
    expect(await fit({ threads: 1, memory: 0 })).toBe(expected);
  });

  test('gives the same partials from scratch that is ahead of the state', async () => {
    const { schema, source } = Frame.fromRows(examples);
    const fit = learner.passes(schema);
    const places = fit.columns.map((column) => schema.findIndex(({ name }) => name === column));
    const partition = await source.load(0, places);
    const made = [];
    for (let state = fit.start, local; !state.done;) {
      const pass = passNamed(fit, state.pass);
      if (pass.scratch) local ??= pass.scratch.build(state.input, partition);
      const partial = pass.map(state.input, local ?? partition);
      if (local) made.push({ pass, input: state.input, local, partial: structuredClone(partial) });
      state = pass.step(partial, state.input, state.memo);
    }
    expect(made.length).toBeGreaterThan(5);
    for (const { pass, input, local, partial } of made.reverse())
      expect(pass.map(input, local)).toEqual(partial);
  });

  test('learns from long sparse vectors what it learns from their dense form', async () => {
    // Whole labels and weights add up alike in any order, and one tree of boosting has only those.
    const copy = new learner.constructor({
      ...learner.params,
      ...(learner.params.maxIter && { maxIter: 1 }),
    });
    const indices = [0, 500, 1029, 1030];
    const fit = async (vectorOf) => {
      const rows = examples
        .slice(0, 120)
        .map((row) => ({ ...row, weight: 2, features: vectorOf(row.features.map(Math.round)) }));
      return fingerprint(await copy.fit(inline(rows)));
    };
    const dense = await fit((values) => listOf(1031, (i) => values[indices.indexOf(i)] ?? 0));
    expect(await fit((values) => ({ size: 1031, indices, values }))).toBe(dense);
  });
});

test("on data so large that histograms are subtracted, each leaf has its own rows' mean and variance", async () => {
  const rows = listOf(12_001, (row) => {
    const [a, b, noise, luck] = [0, 1, 2, 3].map((stream) => uniformAt(randomStream(4, stream), row));
    // Whole regions weigh nothing, so what rounding leaves there must not be taken for weight.
    return { features: [a, b], label: 100 + 5 * a * b + noise, weight: a < 0.2 && b > 0.5 ? 0 : luck };
  });
  const params = { maxDepth: 7, weightCol: 'weight', leafCol: 'leaf', varianceCol: 'variance' };
  const frame = inline(rows);
  const model = await new DecisionTreeRegressor(params).fit(frame);
  const leaves = new Map();
  for (const row of await model.transform(frame).collect())
    (leaves.get(row.leaf) ?? leaves.set(row.leaf, []).get(row.leaf)).push(row);
  expect(leaves.size).toBeGreaterThan(100);
  for (const own of leaves.values()) {
    const weighted = (valueOf) =>
      mean(own.map((row) => row.weight * valueOf(row))) / mean(own.map(({ weight }) => weight));
    const middle = weighted(({ label }) => label);
    if (Number.isNaN(middle)) continue;
    expectClose(own[0].prediction, middle);
    expectClose(
      own[0].variance,
      weighted(({ label }) => (label - middle) ** 2),
      1e-7,
    );
  }
});

describe('on data so large that it is cut into tiles', () => {
  // Wide rows make for small tiles. Only three features vary, so that most of the work is spared.
  const [ROWS, SIZE] = [14_001, 150];
  const column = (stream) =>
    Float64Array.from({ length: ROWS }, (_, row) => uniformAt(randomStream(6, stream), row));
  const [a, b, c, noise] = [0, 1, 2, 3].map(column);
  const labels = a.map((_, row) => (c[row] < 0.3 ? 0.125 : 5 * a[row] * b[row] + noise[row]));

  /** `size` is 3, or SIZE for the same features among constant ones. */
  function frameOf(size, { label = labels, execution } = {}) {
    const features = new Float64Array(ROWS * size);
    for (let row = 0; row < ROWS; row++) features.set([a[row], b[row], c[row]], row * size);
    const rest = [label, label.map(() => 1), noise.map((_, row) => Number(row % 9 === 0))];
    const columns = [denseColumn(ROWS, size, features), ...rest.map(numberColumn)];
    const schema = [
      { name: 'features', type: 'vector', size },
      { name: 'label', type: 'double' },
      { name: 'one', type: 'double' },
      { name: 'flag', type: 'boolean' },
    ];
    return Frame.of(memorySource(schema, [{ index: 0, rows: ROWS, columns }])).withExecution({
      threads: 1,
      ...execution,
    });
  }
  const treesOf = async (learner, frame) => (await learner.fit(frame)).saved.fitted.trees;

  test('the tiles change no bit', async () => {
    const forest = new RandomForestClassifier({ numTrees: 2, featureSubsetStrategy: 'all' });
    const label = labels.map(Math.floor);
    for (const learner of [forest, new GBTRegressor({ maxIter: 2, subsamplingRate: 0.6 })]) {
      const [tiled, whole] = await Promise.all(
        [SIZE, 3].map((size) => treesOf(learner, frameOf(size, { label }))),
      );
      // Only the leaves' squares are summed tile by tile.
      const exact = (trees) => trees.map((tree) => ({ ...tree, impurity: 0, stats: 0 }));
      expect(exact(tiled)).toEqual(exact(whole));
      tiled.forEach(({ impurity }, tree) => expectClose([...impurity], [...whole[tree].impurity]));
    }
  });

  test.each([
    { maxIter: 1 },
    { maxIter: 3, subsamplingRate: 0.6 },
    { maxIter: 3, validationIndicatorCol: 'flag' },
    { maxIter: 9, validationIndicatorCol: 'flag', validationTol: 0.5 },
  ])('boosting with %o grows from counts and sums the trees that weights of 1 give', async (params) => {
    const learner = new GBTRegressor({ maxDepth: 3, ...params });
    const trees = await treesOf(learner, frameOf(3));
    const weighted = await treesOf(new GBTRegressor({ ...learner.params, weightCol: 'one' }), frameOf(3));
    const listed = (given) => given.map((tree) => Object.values(tree).map((list) => [...list]));
    expectClose(listed(trees), listed(weighted));
    expect(await treesOf(learner, frameOf(3, { execution: { memory: 0 } }))).toEqual(trees);
  });

  test('boosting takes no rounding for a gain', async () => {
    const [tree] = await treesOf(new GBTRegressor({ maxIter: 1 }), frameOf(3, { label: a.map(() => 0.1) }));
    expect(tree.feature).toHaveLength(1);
  });

  test('a feature that is not finite is refused', async () => {
    const frame = frameOf(3);
    (await frame.source.load(0, [0])).columns[0].values[3 * ROWS - 2] = NaN;
    await expect(new GBTRegressor({ validationIndicatorCol: 'flag' }).fit(frame)).rejects.toThrow(
      /"features_1" is missing/,
    );
  });
});

test('a boosted model is the weighted sum of its trees, and names its importances', async () => {
  const frame = inline(examples);
  const model = await new GBTRegressor({ maxIter: 3 }).fit(frame);
  const parts = await Promise.all(model.trees.map((tree) => valuesOf(tree.transform(frame), 'prediction')));
  expectClose(
    await valuesOf(model.transform(frame), 'prediction'),
    examples.map((_, row) => parts[0][row] + 0.1 * parts[1][row] + 0.1 * parts[2][row]),
  );
  expect(model.namedFeatureImportances.features_2).toBe(model.featureImportances[2]);
});

test.each([17, 1001])('a batch of %i odd rows is scored as each is by itself', async (count) => {
  const { stages } = sparkCases.find(({ name }) => name === 'sampled-ensembles: a forest of classes');
  const forest = (
    await pipelineOf([...stages.slice(0, -1), { ...stages.at(-1), numTrees: 5 }]).fit(inline(rowsOf()))
  ).stages.at(-1);
  const odd = [NaN, -1, 0, 1, 2, 2.5, 3, 11, 12, 55, 2 ** 32 + 1, Infinity];
  const rows = listOf(count, (row) => ({
    features: listOf(6, (feature) => odd[Math.floor(odd.length * uniformAt(randomStream(2, feature), row))]),
  }));
  const batch = await valuesOf(forest.transform(Frame.fromRows(rows)), 'rawPrediction');
  expect(batch).toEqual(rows.map((row) => forest.predict(row).rawPrediction));
});

test('a row with no validation indicator is neither trained nor validated on', async () => {
  const rows = listOf(30, (i) => ({ features: [i % 7], label: i % 7, flag: i % 4 === 0 }));
  const stray = { features: [2.5], label: 1e3, flag: null };
  const learner = new GBTRegressor({ maxIter: 4, maxDepth: 2, validationIndicatorCol: 'flag' });
  const fit = async (given) => fingerprint(await learner.fit(Frame.fromRows(given)));
  expect(await fit([stray, ...rows])).toBe(await fit(rows));
});

describe('bad input', () => {
  const validating = { validationIndicatorCol: 'flag' };
  test.each([
    [GBTClassifier, {}, [{ label: 2 }], /"label" holds 2, but a class must be 0 or 1/],
    [GBTClassifier, validating, [{}, { flag: true, label: 2 }], /"label" holds 2/],
    [GBTClassifier, { thresholds: [1, 1, 1] }, [{}], /thresholds has 3 numbers/],
    [GBTRegressor, validating, [{}], /no rows to validate on. Column "flag" must be true/],
    [GBTRegressor, validating, [{ flag: true }], /no rows to train on. Column "flag" must be false/],
    [GBTRegressor, validating, [{}, { flag: true, features: [NaN] }], /"features_0" is missing/],
    [GBTRegressor, validating, [{ flag: 1 }], /"flag" has type .*, but must be boolean/],
    [RandomForestRegressor, {}, [{ label: 1e200 }, {}], /labels overflow. Scale/],
  ])('case %# is refused', async (Learner, params, changes, message) => {
    const rows = changes.map((change) => ({ features: [1], label: 1, flag: false, ...change }));
    await expect(new Learner(params).fit(Frame.fromRows(rows))).rejects.toThrow(message);
  });

  test.each(['half', '0', '1.5', '-1', '', '0x1', 0.5])(
    'a featureSubsetStrategy of %j is refused',
    (given) => {
      expect(() => new RandomForestRegressor({ featureSubsetStrategy: given })).toThrow(
        /featureSubsetStrategy.*"sqrt"/,
      );
    },
  );

  test.each([
    [(fitted) => fitted.treeWeights.pop(), /treeWeights.*each tree a finite weight/],
    [(fitted) => (fitted.trees[1].right[0] = 0), /trees.*1.*leads to node 0/],
    [(fitted) => (fitted.trees = []), /trees/],
  ])('damaged model %# is refused on loading', async (damage, message) => {
    const saved = encodeStage(await new GBTRegressor({ maxIter: 2 }).fit(inline(examples)));
    damage(saved.fitted);
    expect(() => decodeStage(saved)).toThrow(message);
  });
});
