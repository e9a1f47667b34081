/* What the recorded answers cannot show: errors, metadata, and what differs from Spark on purpose. */
import { describe, expect, test } from 'vitest';
import { Frame } from '../../../../index.js';
import { decodeStage, encodeStage } from '../../../../ml/catalogue/encoding.js';
import { stageFromRecipe } from '../../../../ml/catalogue/from-recipe.js';
import { frameOf, partitioned, valuesOf } from '../../../support/frames.js';
import { expectClose, pipelineOf, rowsOf, sparkCases } from '../../../support/spark.js';

const stage = (type, params = {}) => ({ type, inputCol: 'x', outputCol: 'y', ...params });
const fitOn = (values, spec) => pipelineOf([spec]).fit(frameOf('x', values));
const outputOf = async (values, spec, others = values) =>
  valuesOf((await fitOn(values, spec)).transform(frameOf('x', others)), 'y');
const sparse = (size, entries) => ({
  size,
  indices: Object.keys(entries).map(Number),
  values: Object.values(entries),
});

async function transformed({ data, stages }) {
  const frame = partitioned(rowsOf(data), 3).withExecution({ threads: 1 });
  return (await pipelineOf(stages).fit(frame)).transform(frame);
}

test.each(sparkCases.filter(({ slots }) => slots))("slots are Spark's in $name", async (given) => {
  const { schema } = await transformed(given);
  for (const [column, expected] of Object.entries(given.spark.slots)) {
    const { slots } = schema.find(({ name }) => name === column);
    expect(slots.map(({ name, categories = [] }) => [name, categories.length])).toEqual(expected);
  }
});

test.each(sparkCases.filter(({ unsigned }) => unsigned))(
  "is Spark's but for signs in $name",
  async (given) => {
    const [column] = given.unsigned;
    const expected = given.spark.columns[column];
    const ours = (await valuesOf(await transformed(given), column)).slice(0, expected.length);
    const signs = expected[0].map((value, slot) => Math.sign(value * ours[0][slot]));
    expectClose(
      ours.map((vector) => vector.map((value, slot) => value * signs[slot])),
      expected,
    );
  },
);

describe.each(['MinMaxScaler', 'StandardScaler', 'MaxAbsScaler', 'RobustScaler', 'IDF', 'PCA'])(
  '%s',
  (type) => {
    const pipeline = pipelineOf([
      { type: 'VectorAssembler', inputCols: ['age', 'fare'], outputCol: 'x' },
      stage(type, type === 'PCA' ? { k: 1 } : {}),
    ]);
    const rows = [1, 2, 4].map((age) => ({ age, fare: age * 1.5 }));

    test.each([Infinity, -Infinity])('refuses %d by its feature, in a fit and in an event', async (fare) => {
      const message = `feature "fare" is ${fare}.`;
      await expect(pipeline.fit(Frame.fromRows([...rows, { age: 3, fare }]))).rejects.toThrow(message);
      const model = await pipeline.fit(Frame.fromRows(rows));
      const outcomes = model.scorer.scoreRows([{ age: 3, fare }, rows[0]]);
      expect(outcomes.map(({ error }) => error)).toEqual([expect.stringContaining(message), undefined]);
    });
  },
);

test.each([
  [stage('Bucketizer', { splits: [0, 1, 1] }), 'splits must rise strictly'],
  [stage('Bucketizer', { splits: [0, 'NaN', 1] }), 'splits must rise strictly'],
  [stage('Bucketizer', { splits: [0, 1, null] }), 'splits[2] must be a number, or one of "Infinity"'],
  [stage('Bucketizer'), 'give splits with inputCol'],
  [stage('Binarizer', { thresholds: [1] }), 'thresholds goes with inputCols'],
  [stage('CountVectorizer', { minDF: 3, maxDF: 2 }), 'minDF must be at most maxDF'],
  [stage('OneHotEncoder', { handleInvalid: 'skip' }), 'handleInvalid cannot be "skip"'],
  [stage('Normalizer', { p: 0.5 }), 'p must be at least 1'],
  [stage('RobustScaler', { lower: 0.8 }), 'lower must be below upper'],
  [stage('StopWordsRemover', { locale: 'English' }), 'locale must be the name of a Java locale'],
  [stage('VectorSlicer'), 'give indices or names'],
])('%j is refused', (spec, message) => {
  expect(() => stageFromRecipe(spec)).toThrow(message);
});

const wide = new Array(1100).fill(sparse(2 ** 18, { 5: 1 }));

test.each(
  [
    ['every value of "x" is missing, so there is no mean', stage('Imputer'), [null, NaN]],
    ['there is no median', stage('Imputer', { strategy: 'median', missingValue: 1 }), [1, null]],
    ['there is no mode', stage('Imputer', { strategy: 'mode' }), [null]],
    ['the mean of column "x" is not finite', stage('Imputer'), [1, Infinity, -Infinity]],
    ['column "x" holds 1.5, but an index is a whole number', stage('OneHotEncoder'), [0, 1.5]],
    ['column "x" holds 3, but the fit saw 0 to 2. Set handleInvalid', stage('OneHotEncoder'), [0, 2], [3]],
    [
      'holds 3, but the splits go from 0 to 2',
      stage('Bucketizer', { splits: [0, 1, 2], handleInvalid: 'keep' }),
      [3],
    ],
    ['every value of "x" is missing, so it has no quantiles', stage('QuantileDiscretizer'), [null]],
    ['column "x" has no categories. Give labels', stage('IndexToString'), [0]],
    ['holds 2, but the labels are numbered 0 to 1', stage('IndexToString', { labels: ['a', 'b'] }), [2]],
    ['Tokenizer: column "x" is missing a value. Fill it with ""', stage('Tokenizer'), ['a', null]],
    ['CountVectorizer: column "x" is missing a value', stage('CountVectorizer'), [['a'], null]],
    [
      'minDF comes to 2 documents, and maxDF to only 1',
      stage('CountVectorizer', { minDF: 2, maxDF: 0.5 }),
      [['a'], ['a']],
    ],
    [
      'feature "x_1" is missing (NaN)',
      stage('StandardScaler'),
      [
        [1, NaN],
        [2, 3],
      ],
    ],
    ['feature "x_1" is missing (NaN)', stage('Normalizer'), [[1, NaN]]],
    ['feature "x_1" is always missing', stage('RobustScaler'), [[1, NaN]]],
    ['feature "x_0" has values too far apart', stage('MinMaxScaler'), [[1e308], [-1e308]]],
    ['too many to make dense. Use MaxAbsScaler', stage('MinMaxScaler'), wide],
    ['too many to make dense. Set withMean to false', stage('StandardScaler', { withMean: true }), wide],
    ['has 262144 features, and the most is 4096', stage('PCA', { k: 2 }), wide],
    ['has 2 features, but k is 3', stage('PCA', { k: 3 }), [[1, 2]]],
    [
      'every vector of "x" is the same',
      stage('PCA', { k: 1 }),
      [
        [1, 2],
        [1, 2],
      ],
    ],
    ['feature "x_0" holds 0, which the fit never saw', stage('VectorIndexer'), [[1], [2]], [sparse(1, {})]],
    ['indices holds 2, but column "x" has only 2', stage('VectorSlicer', { indices: [2] }), [[1, 2]]],
    ['has no feature "x_2"', stage('VectorSlicer', { names: ['x_2'] }), [[1, 2]]],
    ['feature "x_1" is chosen twice', stage('VectorSlicer', { indices: [1], names: ['x_1'] }), [[1, 2]]],
  ].map(([message, spec, values, others]) => ({ message, spec, values, others })),
)('$spec.type: $message', async ({ message, spec, values, others }) => {
  await expect(outputOf(values, spec, others)).rejects.toThrow(message);
});

test('a missing value is kept as NaN is in Spark', async () => {
  const kept = { handleInvalid: 'keep' };
  expect(await outputOf([0.5, null], stage('Bucketizer', { splits: [0, 1, 2], ...kept }))).toEqual([0, 2]);
  const encoder = stage('OneHotEncoder', { dropLast: false, ...kept });
  expect(await outputOf([0, 1], encoder, [null])).toEqual([sparse(3, { 2: 1 })]);
});

test("Imputer fills by the fit's column type, whatever the next file is read as", async () => {
  expect(await outputOf([1, 2], stage('Imputer'), [0.5, null])).toEqual([0.5, 1]);
  expect(await outputOf([0.5, 2], stage('Imputer'), [1, null])).toEqual([1, 1.25]);
});

test('infinite params survive saving, however they were spelled', async () => {
  const model = await fitOn([0], stage('Bucketizer', { splits: ['-inf', 0, Infinity] }));
  const loaded = decodeStage(JSON.parse(JSON.stringify(encodeStage(model))));
  expect(loaded.stages[0].params.splits).toEqual([-Infinity, 0, Infinity]);
  expect(await outputOf([1, 2, Infinity], stage('Imputer', { missingValue: 'Infinity' }))).toEqual([
    1, 2, 1.5,
  ]);
});

test('2^18 hashed terms stay sparse through every stage', async () => {
  const chain = [
    ['Tokenizer'],
    ['StopWordsRemover'],
    ['NGram'],
    ['HashingTF'],
    ['IDF'],
    ['Normalizer'],
    ['StandardScaler'],
    ['MaxAbsScaler'],
    ['Binarizer'],
  ].map(([type], i) => ({ type, inputCol: `c${i}`, outputCol: `c${i + 1}` }));
  const stages = [...chain, { type: 'VectorAssembler', inputCols: ['n', 'c9'], outputCol: 'features' }];
  const frame = Frame.fromRows([
    { c0: 'The mill wheel turns', n: 7 },
    { c0: 'still water', n: 0 },
  ]);
  const features = await valuesOf((await pipelineOf(stages).fit(frame)).transform(frame), 'features');
  expect(features).toMatchObject([{ size: 2 ** 18 + 1, values: [7, 1, 1] }, { values: [1] }]);
});

test('VectorSlicer waits for the fit to learn the names', async () => {
  const stages = [
    stage('OneHotEncoder', { dropLast: false }),
    { type: 'VectorSlicer', inputCol: 'y', outputCol: 'z', names: ['y_2', '0'] },
  ];
  const model = await pipelineOf(stages).fit(frameOf('x', [0, 1, 2]));
  expect(model.predict({ x: 0 }).z).toEqual(sparse(2, { 1: 1 }));
});

test("PCA's components are exact far from the origin, with their largest entries positive", async () => {
  const along = ([a, b]) => [1e9 - 3 * a + 4 * b, 1e9 + 4 * a + 3 * b];
  const points = [
    [2, 0],
    [-2, 0],
    [0, 1],
    [0, -1],
  ].map(along);
  const [{ pc, explainedVariance }] = (await fitOn(points, stage('PCA', { k: 2 }))).stages;
  expectClose(
    pc,
    [
      [-0.6, 0.8],
      [0.8, 0.6],
    ],
    1e-14,
  );
  expectClose(explainedVariance, [0.8, 0.2], 1e-14);
});
