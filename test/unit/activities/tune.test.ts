import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tune } from '../../../activities/tune.js';
import { DecisionTreeClassifier, Frame, read, StringIndexer } from '../../../index.js';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { foldsOf } from '../../../ml/tuning/folds.js';
import { parseRecipe } from '../../../recipe/recipe.js';
import { loggedParams } from '../../../report/mlflow.js';
import { storeFrame } from '../../../runtime/frames.js';
import { openDataset } from '../../../store/datasets/datasets.js';
import { writeJob } from '../../../store/runs/jobs.js';
import { millrace, runScript } from '../../support/cli.js';
import { partitioned, valuesOf } from '../../support/frames.js';
import { penguinsCsv, project, tunedRecipe } from '../../support/recipes.js';
import { searchHistory, trained } from '../../support/runs.js';
import { complete, newHost, workers } from '../../support/steps.js';

const withTune = (changes) => ({ ...tunedRecipe, tune: { ...tunedRecipe.tune, ...changes } });
const DEPTH = 'DecisionTreeClassifier.maxDepth';

test('the example searches as a recipe and through fmin', async () => {
  const cwd = project(tunedRecipe);
  const { stdout } = await millrace(['train', 'recipe.json'], { cwd });
  expect(stdout).toMatch(
    /The best of 20 trials.*\| accuracy \| DecisionTreeClassifier.maxBins \|.*penguins@1 is live/s,
  );
  const script = await runScript('examples/penguins/tuning.ts');
  expect(script.stdout.match(/^Trial \d+: maxDepth \d, maxBins [123]0: accuracy/gm)).toHaveLength(20);
  expect(script.stdout).toMatch(/Best: maxDepth [2-9], .*test rows is (0\.9|1\.0)/s);
});

test('the best params are refitted on all training rows, and no test row reaches a trial', async () => {
  const rows = Array.from({ length: 300 }, (_, id) => ({
    id,
    x: Math.sin(id),
    label: Number(Math.sin(id) + Math.cos(id * 5) > 0),
  }));
  const csv = (labelOf) =>
    `id,x,label\n${rows.map((row) => `${row.id},${row.x},${labelOf(row)}`).join('\n')}`;
  const stages = [
    { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' },
    { type: 'DecisionTreeClassifier' },
  ];
  const recipe = {
    ...withTune({ numFolds: undefined, maxEvals: 12 }),
    source: { path: 'a.csv' },
    clean: {},
    stages,
  };
  const cwd = project(recipe, { 'a.csv': csv(({ label }) => label) });
  const honest = await trained(cwd);
  const { tuning } = honest;
  expect(tuning.value).toBe(Math.max(...tuning.trials.map(({ value }) => value)));

  const best = { maxDepth: tuning.best[DEPTH], maxBins: tuning.best['DecisionTreeClassifier.maxBins'] };
  const byHand = project({
    ...recipe,
    tune: undefined,
    source: { path: join(cwd, 'a.csv') },
    stages: stages.with(1, { ...stages[1], ...best }),
  });
  expect((await trained(byHand)).fingerprint).toBe(honest.fingerprint);

  const { datasets } = JSON.parse(
    readFileSync(join(cwd, '.millrace/models/penguins/versions/1/manifest.json'), 'utf8'),
  );
  const testIds = await valuesOf(
    await openDataset(new FolderStore(join(cwd, '.millrace')), { id: datasets.test }),
    'id',
  );
  writeFileSync(
    join(cwd, 'a.csv'),
    csv(({ id, label }) => (testIds.includes(id) ? 1 - label : label)),
  );
  const flipped = await trained(cwd);
  expect(searchHistory(flipped)).toEqual(searchHistory(honest));
  expect(flipped.metrics.accuracy).toBeCloseTo(1 - honest.metrics.accuracy, 12);
});

async function search(recipe, run = {}) {
  const host = newHost();
  const job = await writeJob(host.store, { recipe: parseRecipe(recipe, 'recipe'), location: penguinsCsv });
  const frame = (await read(penguinsCsv)).dropna();
  const step = async (context, input) =>
    tune(context, { ...input, data: await storeFrame(context, {}, () => frame) });
  return complete(host, step, () => workers(3), { runId: 'r', job, ...run });
}

test.each([{}, { fanOutBytes: 2 ** 30 }])(
  'the untuned stages are fitted once for each fold, with %j',
  async (run) => {
    const [indexing, growing] = [StringIndexer, DecisionTreeClassifier].map((stage) =>
      vi.spyOn(stage.prototype, 'fit'),
    );
    onTestFinished(() => void vi.restoreAllMocks());
    await search(withTune({ maxEvals: 6 }), run);
    expect(growing.mock.calls.length / indexing.mock.calls.length).toBe(6);
  },
);

test('a smaller metric wins where smaller is better, on a sample, and refused params fail their trial only', async () => {
  const evaluate = [{ type: 'MulticlassClassificationEvaluator', metricName: 'hammingLoss' }];
  const space = {
    tree: { choice: [{ [DEPTH]: 0 }, { [DEPTH]: 3, 'DecisionTreeClassifier.maxBins': { choice: [2, 8] } }] },
  };
  const recipe = { ...withTune({ space, metric: undefined, algo: 'grid', sample: 0.8 }), evaluate };
  expect(await search(recipe)).toMatchObject({
    metric: 'hammingLoss',
    best: { [DEPTH]: 3, 'DecisionTreeClassifier.maxBins': 8 },
  });
  await expect(
    search(withTune({ space: { 'DecisionTreeClassifier.maxBins': 2, [DEPTH]: { int: [1, 2] } } })),
  ).rejects.toThrow(/all 2 trials failed:\s+2 × .*has 3 categories/);
});

test.each([
  [{ sample: 1e-6 }, /tune.sample is 0.000001, which leaves 0 of the \d+ training rows/],
  [{ numFolds: 3, maxEvals: 1 }, /no rows are held out to validate on. Lower numFolds/],
])('too few rows or keys for %j are named as the cause', async (changes, message) => {
  const [indexer, ...rest] = tunedRecipe.stages;
  const stages = [{ ...indexer, handleInvalid: 'keep' }, ...rest];
  // Two sexes cannot fill three folds.
  const split = { weights: [0.7, 0.3], by: 'sex' };
  await expect(search({ ...withTune(changes), clean: {}, stages, split })).rejects.toThrow(message);
});

test.each([
  [
    { space: { 'DecisionTreeClasifier.maxDepth': { int: [1, 3] } } },
    'Did you mean "DecisionTreeClassifier"?',
  ],
  [{ space: { 'DecisionTreeClassifier.maxDept': { int: [1, 3] } } }, 'Did you mean "maxDepth"?'],
  [{ space: { maxDepth: { int: [1, 3] } } }, 'Write it as Stage.param'],
  [{ space: { [DEPTH]: { int: [5, 3] } } }, 'empty range'],
  [{ space: { [DEPTH]: { int: [1, 99] } } }, 'maxDepth must be at most 30, not 99'],
  [{ space: { [DEPTH]: { uniform: [1, 9] } } }, 'maxDepth must be a whole number'],
  [{ space: { [DEPTH]: { quniform: [1, 9, 0.5] } } }, 'maxDepth must be a whole number'],
  [{ space: { [DEPTH]: { choice: [1, { int: [-1, 3] }] } } }, 'maxDepth must be at least 0'],
  [{ space: { [DEPTH]: { integer: [1, 3] } } }, 'is no range. Choose from "uniform"'],
  [{ space: { [DEPTH]: [1, 2, 3] } }, 'nothing to search'],
  [{ space: { [DEPTH]: { int: 3 } } }, 'int takes 2 numbers'],
  [{ space: { [DEPTH]: { int: [1, 3] }, tree: { choice: [{}, { [DEPTH]: 9 }] } } }, 'is set twice'],
  [{ metric: 'acuracy' }, 'Did you mean "accuracy"?'],
  [{ trainRatio: 0.5 }, 'not both'],
])('%j is refused with the recipe', (changes, message) => {
  expect(() => parseRecipe(withTune(changes), 'recipe')).toThrow(new RegExp(message.replaceAll('?', '\\?')));
});

test.each([{ seed: 1 }, { seed: 1, keys: ['group'] }, { column: 'fold' }])(
  'folds by %j are disjoint and complete',
  async (rule) => {
    const rows = Array.from({ length: 200 }, (_, id) => ({ id, group: id % 40, fold: id % 3 }));
    const validating = [];
    for (const { train, validation } of foldsOf(partitioned(rows), 3, rule)) {
      const [inside, outside] = await Promise.all([validation.collect(), train.collect()]);
      expect([...inside, ...outside].sort((a, b) => a.id - b.id)).toEqual(rows);
      expect(inside.length).toBeGreaterThan(30);
      if (rule.keys)
        expect(inside.filter((row) => outside.some(({ group }) => group === row.group))).toEqual([]);
      validating.push(...inside);
    }
    expect(validating.sort((a, b) => a.id - b.id)).toEqual(rows);
  },
);

test('a fold column is checked', async () => {
  await expect(
    foldsOf(Frame.fromRows([{ fold: 3 }]), 3, { column: 'fold' })[0].train.count(),
  ).rejects.toThrow('Number them from 0 to 2');
});

test('MLflow gets no searched param until the best is known, and then every param of the winner', () => {
  const bins = 'DecisionTreeClassifier.maxBins';
  const alias = 'DecisionTreeClassifier[0].maxDepth';
  const space = { shape: { choice: [{ [alias]: { int: [1, 9] } }, { [bins]: { int: [8, 16] } }] } };
  const recipe = parseRecipe(withTune({ space }), 'the recipe');
  const searching = loggedParams(recipe);
  expect([searching[DEPTH], searching[bins]]).toEqual([undefined, undefined]);
  // The losing branch's param keeps Spark's default.
  expect(loggedParams(recipe, { [alias]: 2 })).toEqual({ ...searching, [DEPTH]: 2, [bins]: 32 });
});
