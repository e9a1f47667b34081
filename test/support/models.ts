import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { runEmbedded } from '../../cli/training/local-run.js';
import { RunProgress } from '../../cli/training/run-progress.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { parseRecipe } from '../../recipe/recipe.js';
import { writeJob } from '../../store/runs/jobs.js';
import { millrace } from './cli.js';
import { temporaryFolder } from './folder.js';

/** Rows that `size` tells apart: above `edge`, they are big. `noise` tells nothing. */
export const sizedRows = (count, { first = 0, edge = 50 } = {}) =>
  Array.from({ length: count }, (_, i) => {
    const [id, size] = [first + i, ((first + i) * 37) % 100];
    return { id, size, noise: id % 3, kind: size > edge ? 'big' : 'small' };
  });

export const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');

export const sizedStages = (inputCols = ['size'], params = {}) => [
  { type: 'StringIndexer', inputCol: 'kind', outputCol: 'label' },
  { type: 'VectorAssembler', inputCols, outputCol: 'features' },
  { type: 'DecisionTreeClassifier', maxBins: 100, ...params },
];

export const sizedRecipe = (changes = {}) => ({
  name: 'm',
  split: { weights: [0.7, 0.3], by: 'id' },
  stages: sizedStages(),
  evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'accuracy' }],
  ...changes,
});

const silent = new RunProgress({ begin() {}, update() {}, stop() {} });
let runCount = 0;

/** A whole run in this process, as `millrace train` would do it. */
export async function trainIn(store, changes = {}, { rows = sizedRows(300), ...job } = {}) {
  const location = join(temporaryFolder({ 'data.csv': csvOf(rows) }), 'data.csv');
  const recipe = parseRecipe(sizedRecipe(changes), 'the recipe');
  const request = {
    runId: `run-${++runCount}`,
    job: await writeJob(store, { recipe, location, ...job }),
    startedAt: new Date().toISOString(),
  };
  return runEmbedded(
    { store, request, record: () => Promise.resolve() },
    { progress: silent, signal: new AbortController().signal },
  );
}

export const newFolderStore = () => openStore(temporaryFolder());

/** The store, but the first call of `method` on a key that matches waits for `meanwhile`. */
export function interrupted(store, method, pattern, meanwhile) {
  let hasHappened = false;
  return Object.assign(Object.create(store), {
    async [method](key, ...rest) {
      if (!hasHappened && (hasHappened = pattern.test(key))) await meanwhile();
      return store[method](key, ...rest);
    },
  });
}

/** Gives this process the settings, until the test ends, and opens their store. */
export function storeOf(env) {
  for (const [variable, value] of Object.entries(env)) vi.stubEnv(variable, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return openStore(env.MILLRACE_STORE);
}

export async function answerTo(args, options) {
  const { code, stdout, stderr } = await millrace([...args, '--json'], options);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}
