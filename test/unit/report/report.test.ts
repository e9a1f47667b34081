import { readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { quotas, spreadPlaces } from '../../../ml/profiling/even-sample.js';
import { gatherFacts } from '../../../report/gather.js';
import { writeReport } from '../../../report/write.js';
import { readSteps } from '../../../store/runs/steps.js';
import { runInProcess } from '../../support/embedded.js';
import { temporaryFolder } from '../../support/folder.js';
import { penguinsRecipe, tunedRecipe } from '../../support/recipes.js';

const newStore = () => new FolderStore(temporaryFolder());
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const pageOf = (store, { runId }) => readFileSync(store.locate(`runs/${runId}/report.html`), 'utf8');
const factsOf = (store, run) => JSON.parse(/id="facts">(.*?)<\/script>/s.exec(pageOf(store, run))[1]);

async function reported(recipe, store = newStore(), job = {}) {
  const run = await runInProcess(store, recipe, job);
  return { store, run, facts: factsOf(store, run) };
}

/** A recipe that learns `y` from `x` and `z`, on a table of `row(i)`. */
function recipeFor(rows, row, learner, changes = {}) {
  const lines = Array.from({ length: rows }, (_, i) => row(i).join());
  return {
    name: 'made',
    source: { path: `${temporaryFolder({ 'made.csv': ['x,z,y', ...lines].join('\n') })}/made.csv` },
    stages: [
      { type: 'VectorAssembler', inputCols: ['x', 'z'], outputCol: 'features' },
      { labelCol: 'y', ...learner },
    ],
    ...changes,
  };
}

test("a classifier's report agrees with its metrics and with the file", async () => {
  const { store, run, facts } = await reported(penguinsRecipe);
  const { rows, metrics } = run.result;
  expect(facts.gaps).toEqual([]);
  expect(facts.rows).toMatchObject({
    read: 344,
    dropped: [['dropna', 2]],
    train: rows.train,
    test: rows.test,
  });
  expect(facts.steps.map(({ name }) => name)).toEqual([
    'ingest',
    'clean',
    'split',
    'fit',
    'evaluate',
    'save',
  ]);
  expect(facts.stages.at(-1)).toMatchObject({ reads: ['features', 'label'], writes: ['prediction'] });

  // As pandas describes the Palmer penguins.
  const mass = facts.columns.shown.find(({ name }) => name === 'body_mass_g');
  expect(mass).toMatchObject({ missing: 2, min: 2700, max: 6300, mean: expect.closeTo(4201.754386, 5) });
  expect(total(mass.bins.map(({ count }) => count))).toBe(342);
  expect(facts.columns.shown[0].bins.map(Object.values)).toEqual([
    ['Adelie', 152],
    ['Gentoo', 124],
    ['Chinstrap', 68],
  ]);

  const { quality, weights, loss, basis } = facts.learner;
  expect(basis).toMatchObject({ side: 'test', rows: rows.test, of: rows.test });
  expect(quality.labels).toEqual(['Adelie', 'Gentoo', 'Chinstrap']);
  expect(total(quality.confusion.map((counts, i) => counts[i])) / rows.test).toBeCloseTo(
    metrics.accuracy,
    12,
  );
  expect(quality.curves.map(({ label }) => label)).toEqual(quality.labels);
  expect(weights.classes).toEqual(quality.labels);
  expect(weights.largest.map(({ name }) => name)).toContain('bill_length_mm');
  expect(loss.points.at(-1)[1]).toBeLessThan(loss.points[0][1]);

  const page = pageOf(store, run);
  expect(page).toMatch(/Chart\.js Contributors[^]*Permission is hereby granted/);
  expect(page.length).toBeLessThan(250_000);
});

test("a boosted classifier's areas are its evaluators'", async () => {
  const evaluate = ['areaUnderROC', 'areaUnderPR'].map((metricName) => {
    return { type: 'BinaryClassificationEvaluator', labelCol: 'y', metricName, numBins: 0 };
  });
  const row = (i) => [i % 23, 1, Number((i % 23) + (i % 7) > 15)];
  const { run, facts } = await reported(
    recipeFor(300, row, { type: 'GBTClassifier', maxIter: 3 }, { evaluate }),
  );
  expect(facts.learner.quality.curves).toMatchObject([{ label: '1', ...run.result.metrics }]);
  expect(facts.learner.weights).toMatchObject({ kind: 'importances', largest: [{ name: 'x', values: [1] }] });
});

test("a boosted regressor's loss ends at its mean squared error", async () => {
  const evaluate = [{ type: 'RegressionEvaluator', labelCol: 'y', metricName: 'mse' }];
  const learner = { type: 'GBTRegressor', maxIter: 4, maxDepth: 2 };
  const { run, facts } = await reported(
    recipeFor(200, (i) => [i, i % 5, i * (i % 5)], learner, { evaluate }),
  );
  const { loss, quality } = facts.learner;
  const { mse } = run.result.metrics;
  expect(loss.points.map(([trees]) => trees)).toEqual([1, 2, 3, 4]);
  expect(loss.points[3][1] / mse).toBeCloseTo(1, 10);
  expect(
    total(quality.points.map(([predicted, actual]) => (actual - predicted) ** 2)) / 200 / mse,
  ).toBeCloseTo(1, 10);
});

test('large data is sampled from end to end, the same way each time, and the report says so', async () => {
  const row = (i) => [i, i % 2, 3 * i - 7 * (i % 2)];
  const { store, run, facts } = await reported(recipeFor(70_000, row, { type: 'LinearRegression' }));
  const { basis, quality, weights } = facts.learner;
  expect(basis).toEqual({ side: 'training', rows: 5000, of: 70_000, partitions: 2, ofPartitions: 2 });
  expect(facts.columns.basis).toEqual(basis);
  expect(facts.columns.shown[0].mean / 35_000).toBeCloseTo(1, 2);
  expect(facts.columns.shown[1].mean).toBeCloseTo(0.5, 1);
  expect(weights.largest).toEqual([
    { name: 'z', values: [expect.closeTo(-7, 4)] },
    { name: 'x', values: [expect.closeTo(3, 4)] },
  ]);
  expect((await gatherFacts(store, run)).learner.quality).toEqual(quality);
});

test('a sample reads few partitions and no row twice, whatever their sizes', () => {
  const sizes = fc.array(fc.oneof(fc.constant(0), fc.nat(100), fc.nat(65_536)), {
    minLength: 1,
    maxLength: 300,
    size: 'max',
  });
  const property = fc.property(sizes, (rows) => {
    const taken = quotas(rows);
    expect(total(taken)).toBeLessThanOrEqual(5000);
    expect(total(taken) > 0).toBe(total(rows) > 0);
    expect(taken.filter(Boolean).length).toBeLessThanOrEqual(32);
    taken.forEach((quota, i) => {
      expect(new Set(spreadPlaces(rows[i], quota).filter((place) => place < rows[i])).size).toBe(quota);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
  expect(quotas([0, 0, ...Array(8).fill(20_000)])).toEqual([0, 0, 1250, 0, 1250, 0, 1250, 0, 1250, 0]);
});

/** Of 40 rows of each class, 30 and 10 say "win", and 10 and 30 say "hi". Each also has a word of its own, twice. */
function textRecipe(...stages) {
  const lines = Array.from({ length: 80 }, (_, i) => {
    const isSpam = i < 40;
    return `${i % 4 > 0 === isSpam ? 'win' : 'hi'} own${i} own${i},${isSpam ? 'spam' : 'ham'}`;
  });
  return {
    name: 'texts',
    source: { path: `${temporaryFolder({ 'texts.csv': ['text,kind', ...lines].join('\n') })}/texts.csv` },
    stages: [
      { type: 'StringIndexer', inputCol: 'kind', outputCol: 'label' },
      { type: 'Tokenizer', inputCol: 'text', outputCol: 'words' },
      ...stages,
    ],
  };
}

test('a hashed feature is named by its words, but for those that only one row has', async () => {
  const { facts } = await reported(
    textRecipe(
      { type: 'HashingTF', inputCol: 'words', outputCol: 'counts', numFeatures: 4096 },
      { type: 'IDF', inputCol: 'counts', outputCol: 'features' },
      { type: 'LogisticRegression', regParam: 1, standardization: false },
    ),
  );
  const { largest, favoured } = facts.learner.weights;
  const named = largest.flatMap(({ terms, values }) => (terms ? [[terms.join(), Math.sign(values[0])]] : []));
  expect(Object.fromEntries(named)).toEqual({ win: 1, hi: -1 });
  expect(favoured).toBe('spam');
  expect(JSON.stringify(facts)).not.toMatch(/own\d/);
});

test.each([
  ['multinomial', Math.log(31 / 11)],
  ['complement', Math.log(31 / 11)],
  ['bernoulli', 2 * Math.log(31 / 11)],
])("%s naive Bayes shows each word's log odds ratio", async (modelType, ratio) => {
  const counting = { type: 'CountVectorizer', inputCol: 'words', outputCol: 'features', minDF: 2 };
  const { facts } = await reported(textRecipe(counting, { type: 'NaiveBayes', modelType }));
  const { largest, favoured } = facts.learner.weights;
  expect(favoured).toBe('spam');
  expect(Object.fromEntries(largest.map(({ terms, values }) => [terms, values]))).toEqual({
    win: [expect.closeTo(ratio, 10)],
    hi: [expect.closeTo(-ratio, 10)],
  });
});

test('gaussian naive Bayes shows the means of the classes that it saw, and k-means its centres', async () => {
  const row = (i) => [1000 + (i % 2), i < 20 ? 3 : 50, i < 20 ? 1 : 2];
  const bayes = await reported(recipeFor(40, row, { type: 'NaiveBayes', modelType: 'gaussian' }));
  expect(bayes.facts.learner.weights).toMatchObject({ kind: 'means', classes: ['1', '2'] });
  expect(bayes.facts.learner.weights.largest[0]).toEqual({ name: 'z', values: [3, 50] });

  const { stages, ...recipe } = recipeFor(40, row);
  const { facts } = await reported({ ...recipe, stages: [stages[0], { type: 'KMeans', k: 2 }] });
  const [{ name, values }] = facts.learner.weights.largest;
  expect([name, values.toSorted((a, b) => a - b), facts.learner.clusters]).toEqual(['z', [3, 50], [20, 20]]);
});

test('rare classes share one row and column of the matrix', async () => {
  const row = (i) => [i % 20, 0, i % 20];
  const { facts } = await reported(recipeFor(200, row, { type: 'DecisionTreeClassifier', maxDepth: 20 }));
  const { labels, pooled, confusion, curves } = facts.learner.quality;
  expect([labels.length, pooled, curves.length]).toEqual([15, 5, 8]);
  expect(confusion.map(total)).toEqual([...Array(15).fill(10), 50]);
});

test('a tuned, a refused and an unchanged run are each set beside the version that was live', async () => {
  const { store, run: first } = await reported(penguinsRecipe);
  const tuned = { ...tunedRecipe, tune: { ...tunedRecipe.tune, maxEvals: 3 } };
  const refused = await reported({ ...tuned, promote: { metric: 'accuracy', atLeast: 2 } }, store);
  expect(refused.facts).toMatchObject({ status: 'refused', gate: { atLeast: 2 }, gaps: [] });
  expect(refused.facts.outcome).toMatchObject({
    refusal: refused.run.result.refusal,
    rival: { version: 1, hasSameRows: true },
    metrics: [{ name: 'accuracy', live: first.result.metrics.accuracy, isLargerBetter: true }],
  });
  expect(refused.facts.search.trials.map(({ number }) => number)).toEqual([0, 1, 2]);
  expect(refused.facts.stages.at(-1).params).toContainEqual({
    name: 'maxDepth',
    value: String(refused.run.result.tuning.best['DecisionTreeClassifier.maxDepth']),
    tuned: true,
  });

  const unchanged = await reported(penguinsRecipe, store, { ifChanged: true });
  expect(unchanged.facts).toMatchObject({
    status: 'unchanged',
    gaps: [],
    learner: factsOf(store, first).learner,
  });
  expect(unchanged.facts.outcome.rival).toBeUndefined();

  await runInProcess(store, penguinsRecipe);
  expect((await gatherFacts(store, refused.run)).outcome.rival.version).toBe(1);
});

test('a failed run is reported as far as it got', async () => {
  const { run, facts } = await reported(recipeFor(50, (i) => [i, 0, i / 4], { type: 'GBTClassifier' }));
  expect(facts).toMatchObject({
    status: 'failed',
    error: run.error,
    rows: { read: 50, train: 50 },
    gaps: [],
  });
  expect(facts.steps.at(-1)).toMatchObject({ name: 'fit', status: 'failed' });
  expect(facts.columns.shown.map(({ name }) => name)).toEqual(['x', 'z', 'y']);

  const unread = await reported({ ...penguinsRecipe, source: { path: `${temporaryFolder()}/none.csv` } });
  expect(unread.facts).toMatchObject({ status: 'failed', steps: [{ name: 'ingest' }], gaps: [] });
});

test('a part that cannot be made costs only that part', async () => {
  const { store, run } = await reported(penguinsRecipe);
  rmSync(store.locate('datasets'), { recursive: true });
  const { gaps, learner, outcome } = await gatherFacts(store, run);
  expect(gaps).toContainEqual(expect.stringMatching(/^The sample of rows could not be shown: .* is missing/));
  expect(learner.weights.features).toBe(5);
  expect(outcome.version).toBe(1);
});

test('a report that cannot be written is a warning until it is, and the run succeeds', async () => {
  const store = newStore();
  const put = store.put.bind(store);
  store.put = (key, content) =>
    key.endsWith('.html') ? Promise.reject(new Error('no room')) : put(key, content);
  const run = await runInProcess(store, penguinsRecipe);
  expect(run).toMatchObject({ status: 'succeeded', result: { live: true } });
  expect((await readSteps(store, run.runId)).at(-1).warnings).toEqual([
    "the run's report could not be written: no room",
  ]);

  store.put = put;
  await writeReport(store, run.runId);
  expect(factsOf(store, run).warnings).toEqual([]);
  expect((await readSteps(store, run.runId)).at(-1).step).toBe('save');
});
