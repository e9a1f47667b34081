/* A class's identity from one version to the next, and classes that are rare or new. */
import { describe, expect, test } from 'vitest';
import { Frame } from '../../../index.js';
import { openDataset } from '../../../store/datasets/datasets.js';
import { showVersion } from '../../../store/models/listing.js';
import { loadVersion } from '../../../store/models/versions.js';
import { readSteps, warningsOf } from '../../../store/runs/steps.js';
import { readTrials } from '../../../store/runs/trials.js';
import { newFolderStore, sizedRows, sizedStages, trainIn } from '../../support/models.js';

const NO_WORSE = { promote: { metric: 'accuracy', maxWorseThanLive: 0.05 } };
const NOISE = { stages: sizedStages(['size'], { maxDepth: 0 }) };
const counted = (metricName, more) => ({ type: 'MulticlassClassificationEvaluator', metricName, ...more });
const ranked = (metricName, more) => ({
  type: 'BinaryClassificationEvaluator',
  metricName,
  rawPredictionCol: 'probability',
  numBins: 0,
  ...more,
});
const [indexer, assembler] = sizedStages();
const logistic = (params) => ({ type: 'LogisticRegression', regParam: 0.1, ...params });

const called = (big, small, rows = sizedRows(300)) =>
  rows.map((row) => ({ ...row, kind: row.kind === 'big' ? big : small }));
const warnings = async (store, { runId }) => warningsOf(await readSteps(store, runId)).join('\n');

async function testRows(store, version) {
  const { datasets } = await showVersion(store, 'm', version);
  return (await openDataset(store, { id: datasets.test })).collect();
}

describe('a class that a new file spells otherwise', () => {
  test.each([
    [
      ['2', '1'],
      ['2.0', '1.0'],
    ],
    [
      ['2.0', '1.0'],
      ['2', '1'],
    ],
    [
      ['big', 'small'],
      ['BIG', 'Small'],
    ],
    [
      ['very big', 'small'],
      ['"very  big "', '" small"'],
    ],
    [
      ['02', '01'],
      ['2', '1'],
    ],
    [
      ['true', 'false'],
      ['TRUE', 'FALSE'],
    ],
  ])('%j as %j is the same class, so noise is refused and the name stays', async (before, after) => {
    const store = await newFolderStore();
    await trainIn(store, {}, { rows: called(...before) });
    const rows = called(...after);
    expect(await trainIn(store, { ...NO_WORSE, ...NOISE }, { rows })).toMatchObject({
      live: false,
      comparison: { liveValue: 1 },
    });
    expect(await trainIn(store, NO_WORSE, { rows })).toMatchObject({
      version: 3,
      live: true,
      metrics: { accuracy: 1 },
    });
    const { predictedLabel, probabilityByLabel } = (await loadVersion(store, 'm', 3)).predict({ size: 99 });
    expect([predictedLabel, probabilityByLabel]).toEqual([before[0], { [before[0]]: 1, [before[1]]: 0 }]);
  });

  test('is one class with its old spelling, where the rows hold both', async () => {
    const store = await newFolderStore();
    await trainIn(store);
    const rows = [...sizedRows(300), ...called('Big', 'Small', sizedRows(400, { first: 300 }))];
    const result = await trainIn(store, NO_WORSE, { rows });
    expect(result).toMatchObject({ live: true, comparison: { value: 1, liveValue: 1 } });
    expect((await loadVersion(store, 'm', 2)).predict({ size: 99 }).probabilityByLabel).toEqual({
      big: 1,
      small: 0,
    });
    expect(await warnings(store, result)).toContain('"Big", "big", which are taken for the one class "big"');
  });

  test('stays apart where the live model tells the two apart', async () => {
    const store = await newFolderStore();
    await trainIn(store, {}, { rows: called('A', 'a') });
    expect(await trainIn(store, NO_WORSE, { rows: called('A', 'a') })).toMatchObject({
      live: true,
      comparison: { value: 1, liveValue: 1 },
    });
  });
});

describe('the gate refuses what it cannot compare fairly', () => {
  const byArea = {
    evaluate: [ranked('areaUnderROC')],
    promote: { metric: 'areaUnderROC', maxWorseThanLive: 1 },
  };
  const lenient = { promote: { metric: 'accuracy', maxWorseThanLive: 1, allowNewInputs: true } };
  const filled = { clean: { fillna: { size: 0 } } };
  const byNoise = { ...lenient, stages: sizedStages(['noise']) };
  const unindexed = {
    stages: [assembler, { type: 'DecisionTreeClassifier', labelCol: 'kind', maxBins: 100 }],
    evaluate: [counted('accuracy', { labelCol: 'kind' })],
  };
  const copies = sizedRows(100).flatMap((row) =>
    [0, 1, 2, 3, 4].map((copy) => ({ ...row, id: row.id + 100 * copy, noise: (row.id * 7) % 101 })),
  );

  test.each([
    [
      'both classes are renamed',
      {},
      lenient,
      called('yes', 'no'),
      /classes cannot be matched.*"small", "big" where the new rows have "no", "yes"/,
    ],
    [
      'one class is renamed',
      {},
      byArea,
      called('large', 'small'),
      /classes cannot be matched.*"big" where the new rows have "large"/,
    ],
    [
      'numbered classes have shifted',
      unindexed,
      { ...unindexed, ...lenient },
      called(2, 1),
      /classes cannot be matched/,
      called(1, 0),
    ],
    [
      'the live model is a regressor',
      { stages: [assembler, { type: 'LinearRegression', labelCol: 'id' }], evaluate: [] },
      lenient,
      undefined,
      /only one of the two is a classifier/,
    ],
    [
      'an input that the live model would fill is gone',
      filled,
      byNoise,
      sizedRows(300).map(({ size, ...row }) => row),
      /lack "size"/,
    ],
    ['it is empty', filled, byNoise, sizedRows(300).map((row) => ({ ...row, size: null })), /lack "size"/],
    [
      'the live model scores few of the rows',
      {},
      byNoise,
      sizedRows(300).map((row) => ({ ...row, size: row.id % 5 ? null : row.size })),
      /can score only \d+ of the \d+ test rows/,
    ],
    [
      'there is no split',
      {},
      { ...byNoise, split: undefined },
      undefined,
      /measured on its own training rows/,
    ],
    [
      'its test rows are copies of its training rows',
      {},
      { ...lenient, stages: sizedStages(['size', 'noise']) },
      copies,
      /100% of its test rows are also its training rows/,
    ],
  ])('%s', async (_, before, after, rows, reason, liveRows) => {
    const store = await newFolderStore();
    await trainIn(store, before, { rows: liveRows });
    expect(await trainIn(store, after, { rows })).toMatchObject({
      live: false,
      refusal: expect.stringMatching(reason),
    });
  });

  describe("noise, where the new rows have taken the live model's skill away", () => {
    const rows = sizedRows(1000);
    test.each([
      ['a new unit', (row) => ({ ...row, size: row.size + 100 })],
      ['a column that is all but empty', (row) => ({ ...row, size: row.id % 50 ? null : row.size })],
      ['classes that were renamed midway', (row) => (row.id < 100 ? row : { ...row, kind: row.kind[0] })],
    ])('by %s', async (_, change) => {
      const store = await newFolderStore();
      await trainIn(store, filled, { rows });
      const { refusal } = await trainIn(store, byNoise, { rows: rows.map(change) });
      expect(refusal).toMatch(/accuracy has gone from 1 to .* little better than chance/);
    });

    test('but not a model that has learned the new rows', async () => {
      const store = await newFolderStore();
      await trainIn(store, {}, { rows });
      const harder = rows.map((row) => ({ ...row, size: row.id % 4 ? row.size + 100 : 150 }));
      const { live, comparison } = await trainIn(store, NO_WORSE, { rows: harder });
      expect([live, comparison.value < 0.9]).toEqual([true, true]);
    });
  });

  test.each([
    ['training', called('small', 'small')],
    ['test', sizedRows(300).map((row) => (row.id < 200 ? row : { ...row, kind: 'small' }))],
  ])('%s rows of one class, on which a constant is always right', async (side, rows) => {
    const recipe = {
      ...NOISE,
      split: { weights: [8, 2], time: 'id' },
      promote: { metric: 'accuracy', atLeast: 0.9 },
    };
    const result = await trainIn(await newFolderStore(), recipe, { rows });
    expect(result).toMatchObject({
      metrics: { accuracy: 1 },
      refusal: expect.stringContaining(`its ${side} rows hold one class only`),
    });
  });

  test('but 0 and 1 are false and true, and a change of their numbers is told', async () => {
    const store = await newFolderStore();
    await trainIn(store, unindexed, { rows: called(1, 0) });
    const asBooleans = await trainIn(store, { ...unindexed, ...NO_WORSE }, { rows: called(true, false) });
    expect(asBooleans.comparison).toMatchObject({ value: 1, liveValue: 1 });
    const indexed = await trainIn(store, NO_WORSE, { rows: called(1, 0, sizedRows(300, { edge: 30 })) });
    expect(await warnings(store, indexed)).toContain('predicts the class itself, and this one its index');
  });

  test('an area of one class passes no bound', async () => {
    const store = await newFolderStore();
    const rows = sizedRows(300).map((row) => (row.id < 200 ? row : { ...row, kind: 'small' }));
    const recipe = {
      positive: 'small',
      split: { weights: [8, 2], time: 'id' },
      evaluate: [ranked('areaUnderROC')],
      promote: { metric: 'areaUnderROC', atLeast: 0.9 },
    };
    const result = await trainIn(store, recipe, { rows });
    expect(result).toMatchObject({ live: false, metrics: { areaUnderROC: null } });
    expect(await warnings(store, result)).toContain(
      'areaUnderROC has no value, as column "label" holds one class only',
    );
  });

  test("but a new spelling of an input's name or categories is no handicap to the live model", async () => {
    const store = await newFolderStore();
    const stages = (inputCols) => [
      indexer,
      { type: 'StringIndexer', inputCol: 'band', outputCol: 'index', handleInvalid: 'keep' },
      ...sizedStages(inputCols).slice(1),
    ];
    const rows = sizedRows(300).map((row) => ({ ...row, band: row.kind === 'big' ? 'upper' : 'lower' }));
    await trainIn(store, { stages: stages(['index']) }, { rows });
    const shouted = rows.map(({ band, ...row }) => ({ ...row, BAND: band.toUpperCase() }));
    const result = await trainIn(store, { ...NO_WORSE, stages: sizedStages(['noise']) }, { rows: shouted });
    expect(result).toMatchObject({ live: false, comparison: { liveValue: 1 } });
  });

  test('and one rare class in place of another does not stop it', async () => {
    const store = await newFolderStore();
    const withRare = (kind) => sizedRows(300).map((row) => (row.id % 75 ? row : { ...row, kind }));
    await trainIn(store, {}, { rows: withRare('odd') });
    const result = await trainIn(store, NO_WORSE, { rows: withRare('queer') });
    expect(result.live).toBe(true);
    expect(await warnings(store, result)).toMatch(/this one lacks: "odd"\.\n.*lacks: "queer"/);
  });
});

describe('when the commoner class changes', () => {
  const [bigIsRare, bigIsCommon] = [70, 30].map((edge) => sizedRows(300, { edge }));
  const gatedOn = (evaluator) => ({
    evaluate: [evaluator],
    promote: { metric: evaluator.metricName, atLeast: 0 },
  });
  const learning = (...stages) => ({ stages: [indexer, assembler, ...stages] });
  const retrained = async (recipe) => {
    const store = await newFolderStore();
    await trainIn(store, recipe, { rows: bigIsRare });
    return { store, result: await trainIn(store, recipe, { rows: bigIsCommon }) };
  };

  test.each([
    ['a threshold', learning(logistic({ threshold: 0.2 }))],
    ['thresholds', { stages: sizedStages(['size'], { thresholds: [0.8, 0.2] }) }],
    ["a margin's threshold", learning({ type: 'LinearSVC', threshold: -0.5, maxIter: 5 })],
    [
      'a tuned threshold',
      {
        ...learning(logistic()),
        tune: { algo: 'grid', space: { 'LogisticRegression.threshold': { choice: [0.3, 0.4] } } },
      },
    ],
    [
      'a list of labels',
      learning(logistic(), {
        type: 'IndexToString',
        inputCol: 'prediction',
        outputCol: 'name',
        labels: ['small', 'big'],
      }),
    ],
    ['a gate on class 1', gatedOn(counted('recallByLabel', { metricLabel: 1 }))],
    ['a gate on the default class', gatedOn(counted('precisionByLabel'))],
    ['a gate on areaUnderPR', gatedOn(ranked('areaUnderPR'))],
  ])('%s is refused, unless positive is set', async (_, recipe) => {
    expect((await retrained(recipe)).result.refusal).toMatch(
      /class \d is now "\w+", and is "\w+" in live version 1.*"positive"/,
    );
    const { store, result } = await retrained({ ...recipe, positive: 'big' });
    expect(result.live).toBe(true);
    expect((await loadVersion(store, 'm', 2)).predict({ size: 99 })).toMatchObject({
      prediction: 1,
      predictedLabel: 'big',
    });
  });

  test("nothing else is, and the numbers are Spark's", async () => {
    const { store, result } = await retrained({
      evaluate: [ranked('areaUnderROC'), ranked('areaUnderPR')],
      promote: { metric: 'areaUnderROC', maxWorseThanLive: 0 },
    });
    expect(result.live).toBe(true);
    expect((await loadVersion(store, 'm', 2)).predict({ size: 99 })).toMatchObject({
      prediction: 0,
      predictedLabel: 'big',
    });
    expect(await warnings(store, result)).toContain('so areaUnderPR would be about another class');
  });

  test('a metric that names its class follows it', async () => {
    const { result } = await retrained({
      ...NOISE,
      ...gatedOn(counted('recallByLabel', { metricLabel: 'BIG' })),
    });
    expect(result).toMatchObject({ live: true, metrics: { recallByLabel: 1 } });
  });
});

describe('positive', () => {
  const blurred = sizedRows(400, { edge: 30 }).map((row) => (row.id % 7 ? row : { ...row, kind: 'small' }));
  const recipe = (positive, labelCol) => ({
    positive,
    stages: [...(labelCol === 'label' ? [indexer] : []), assembler, logistic({ labelCol, threshold: 0.3 })],
    evaluate: [ranked('areaUnderPR', { labelCol }), counted('recallByLabel', { labelCol })],
  });

  test('is what the threshold and the metrics are about, however the classes are written', async () => {
    const store = await newFolderStore();
    const { metrics } = await trainIn(store, recipe('small', 'label'), { rows: blurred });
    const model = await loadVersion(store, 'm', 1);
    const small = (await testRows(store, 1)).filter(({ kind }) => kind === 'small');
    expect(metrics.recallByLabel).toBe(
      small.filter((row) => model.predict(row).probabilityByLabel.small > 0.3).length / small.length,
    );

    for (const [positive, other, labelCol] of [
      [1, 0, 'kind'],
      [0, 1, 'kind'],
      [false, true, 'kind'],
      [1, 2, 'label'],
    ]) {
      const result = await trainIn(await newFolderStore(), recipe(positive, labelCol), {
        rows: called(other, positive, blurred),
      });
      expect(result.metrics, `${positive} in ${labelCol}`).toEqual({
        areaUnderPR: expect.closeTo(metrics.areaUnderPR, 12),
        recallByLabel: metrics.recallByLabel,
      });
    }
  });

  test.each([
    [recipe('smal', 'label'), blurred, /positive is "smal", but no training row.*Did you mean "small"/],
    [
      { evaluate: [counted('recallByLabel', { metricLabel: 2 })] },
      called(1, 2),
      /numbered 0 to 1.*quote it: '2'/,
    ],
    [{ evaluate: [counted('recallByLabel', { metricLabel: 9 })] }, blurred, /no row has the label 9/],
    [recipe(2, 'kind'), called(1, 2), /needs the classes 0 and 1.*StringIndexer/],
    [
      recipe('big', 'label'),
      sizedRows(300).map((row) => (row.size < 20 ? { ...row, kind: 'tiny' } : row)),
      /needs two classes.*metricLabel/,
    ],
    [
      { positive: 1, stages: [assembler, { type: 'KMeans' }], evaluate: [] },
      blurred,
      /no stage is a classifier/,
    ],
    [
      { evaluate: [counted('recallByLabel', { metricLabel: 'bug' })] },
      blurred,
      /metricLabel is "bug".*Did you mean "big"/,
    ],
  ])('or a name in metricLabel is an error where it cannot hold: %#', async (changes, rows, message) => {
    await expect(trainIn(await newFolderStore(), changes, { rows })).rejects.toThrow(message);
  });
});

describe('a class that first appears among the test rows', () => {
  const late = (kind, rows = sizedRows(300)) => rows.map((row) => (row.id < 294 ? row : { ...row, kind }));
  const split = { weights: [8, 2], time: 'id' };
  // Of the 60 test rows, the tree is sure and right about 54, and gives the other 6 no chance.
  const expected = { accuracy: 0.9, logLoss: expect.closeTo(-0.1 * Math.log(1e-15), 9), recallByLabel: 0 };

  test.each(['error', 'skip', 'keep'])(
    'is a miss, and no class of the model, with handleInvalid %s',
    async (handleInvalid) => {
      const store = await newFolderStore();
      const stages = [{ ...indexer, handleInvalid }, ...sizedStages().slice(1)];
      const evaluate = [
        counted('accuracy'),
        counted('logLoss'),
        counted('recallByLabel', { metricLabel: 'new' }),
        ranked('areaUnderROC'),
      ];
      const result = await trainIn(store, { split, stages, evaluate }, { rows: late('new') });
      expect(result).toMatchObject({ live: true, metrics: expected });
      expect(await warnings(store, result)).toContain(
        'column "kind" holds the class "new", which the model has not learned',
      );
      expect(
        Object.keys((await loadVersion(store, 'm', 1)).predict({ size: 1 }).probabilityByLabel).sort(),
      ).toEqual(['big', 'small']);
      const again = await trainIn(store, { split, stages, ...NO_WORSE }, { rows: late('new') });
      expect(again.comparison).toMatchObject({ value: 0.9, liveValue: 0.9, rows: 60 });
    },
  );

  test('is a miss where the label is not indexed', async () => {
    const store = await newFolderStore();
    const own = { labelCol: 'kind' };
    const evaluate = [
      counted('accuracy', own),
      counted('logLoss', own),
      counted('recallByLabel', { ...own, metricLabel: 2 }),
    ];
    const result = await trainIn(
      store,
      { split, stages: sizedStages(['size'], own).slice(1), evaluate },
      { rows: late(2, called(1, 0)) },
    );
    expect(result.metrics).toEqual(expected);
    expect(await warnings(store, result)).toContain('the class "2", which the model has not learned');
  });

  test('leaves a feature of the same indexer its slot for unseen values', async () => {
    const store = await newFolderStore();
    const both = {
      type: 'StringIndexer',
      inputCols: ['noise', 'kind'],
      outputCols: ['index', 'label'],
      handleInvalid: 'keep',
    };
    const rows = late('new').map((row) => (row.id % 280 === 3 ? { ...row, kind: null } : row));
    const result = await trainIn(
      store,
      { split, stages: [both, ...sizedStages(['size', 'index']).slice(1)] },
      { rows },
    );
    expect((await loadVersion(store, 'm', 1)).predict({ size: 99, noise: 7 }).probabilityByLabel).toEqual({
      big: 1,
      small: 0,
    });
    expect(await warnings(store, result)).toContain('missing in 1 of the training rows');
    // One test row has no label, and so counts neither way. It can be scored all the same.
    expect(result.metrics.accuracy).toBe(53 / 59);
    expect(await (await loadVersion(store, 'm', 1)).transform(Frame.fromRows(rows)).count()).toBe(300);
  });
});

describe('a rare class', () => {
  const withLone = (kind, rows = sizedRows(200)) =>
    rows.map((row) => (row.id === 7 ? { ...row, kind } : row));
  const split = { weights: [8, 2], stratify: 'kind' };
  const tune = (more) => ({
    algo: 'grid',
    space: { 'LogisticRegression.regParam': { choice: [0.01, 1] } },
    ...more,
  });
  const stages = [indexer, assembler, logistic({ maxIter: 10 })];

  test.each([
    ['accuracy', { numFolds: 3 }],
    ['logLoss', { numFolds: 3 }],
    ['f1', { trainRatio: 0.1, sample: 0.5 }],
  ])('fails no trial of a search by %s with %j', async (metric, how) => {
    const store = await newFolderStore();
    const weighted = [indexer, assembler, logistic({ maxIter: 10, thresholds: [1, 1, 1] })];
    const result = await trainIn(
      store,
      { split, stages: weighted, evaluate: [counted(metric)], tune: tune(how) },
      { rows: withLone('lone') },
    );
    expect((await readTrials(store, result.runId)).trials.map(({ status }) => status)).toEqual(['ok', 'ok']);
    expect(await warnings(store, result)).toContain('too few to learn well: "lone"');
  });

  test.each([
    [
      'indexed',
      [indexer, assembler, { type: 'GBTClassifier', maxIter: 2, maxBins: 100 }],
      'label',
      withLone('lone'),
    ],
    [
      'not indexed',
      [assembler, logistic({ labelCol: 'kind' })],
      'kind',
      withLone(2, called(1, 0, sizedRows(200))),
    ],
  ])('is left out of a model for two classes, %s', async (_, stages, labelCol, rows) => {
    const store = await newFolderStore();
    const result = await trainIn(
      store,
      { split, stages, evaluate: [ranked('areaUnderROC', { labelCol })] },
      { rows },
    );
    expect(result.metrics.areaUnderROC).toBe(1);
    expect(await warnings(store, result)).toContain('leaves out 1 of the training rows');
  });

  /** Only the rows of the largest sizes are big, so any fold of both classes has an area of 1. */
  const fewBig = (count) => sizedRows(100, { edge: 99 - count });

  test('is dealt evenly over the folds where the split is stratified', async () => {
    const store = await newFolderStore();
    const recipe = { split, stages, evaluate: [ranked('areaUnderROC')], tune: tune({ numFolds: 8 }) };
    const { runId } = await trainIn(store, recipe, { rows: fewBig(10) });
    expect((await readTrials(store, runId)).trials[0].details.folds).toEqual(Array(8).fill(1));
  });

  test.each([ranked('areaUnderROC'), counted('recallByLabel', { metricLabel: 'big' })])(
    'leaves folds without it out of the mean of $metricName, and says so',
    async (evaluator) => {
      const store = await newFolderStore();
      const recipe = {
        split,
        stages: [indexer, assembler, logistic({ threshold: 0 })],
        evaluate: [evaluator],
        tune: tune({ numFolds: 6 }),
      };
      const result = await trainIn(store, recipe, { rows: fewBig(5) });
      expect(result.tuning.value).toBe(1);
      expect(await warnings(store, result)).toContain(
        `tune: ${evaluator.metricName} has no value in 2 of 6 folds`,
      );
    },
  );

  test('that no validation row has ends the search, and not the run', async () => {
    const store = await newFolderStore();
    const result = await trainIn(
      store,
      { split, stages, evaluate: [ranked('areaUnderROC')], tune: tune() },
      { rows: fewBig(2) },
    );
    expect(result).toMatchObject({ live: true, tuning: { value: null, best: {} } });
    expect(await warnings(store, result)).toContain('the search was given up');
  });
});

test('a version transforms labelled rows as its run did, however they spell the classes', async () => {
  const store = await newFolderStore();
  await trainIn(store, { positive: 'small' });
  const rows = Frame.fromRows(['Big', 'small ', 'new'].map((kind) => ({ size: 1, kind })));
  const scored = await (await loadVersion(store, 'm', 1)).transform(rows).collect();
  expect(scored.map(({ label }) => label)).toEqual([0, 1, -1]);
});
