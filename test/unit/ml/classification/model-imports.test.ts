import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const MODELS = ['ml/classification', 'ml/clustering', 'ml/regression'].flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('-model.ts'))
    .map((name) => `${folder}/${name}`),
);

const LEARNERS_FOLDERS = /^ml\/(classification|clustering|kernels|linear|optim|regression|tree)\//;

/** All that a model may load from those folders. */
const FOR_SCORING = [
  /-(model|params)\.ts$/,
  /^ml\/tree\/model\//,
  /^ml\/kernels\/(dense-rows|leaves|nearest|wasm)\.ts$/,
  /^ml\/linear\/(history|margins|params)\.ts$/,
  /^ml\/clustering\/(centers|directions)\.ts$/,
  /^ml\/regression\/linear-regression-summary\.ts$/,
  // OneVsRestModel keeps its classifier as a param, and checks it against the base class.
  /^ml\/classification\/(classifier|softmax)\.ts$/,
];

function loadedBy(entry) {
  const files = new Set([entry]);
  for (const file of files) {
    const imports = readFileSync(file, 'utf8').matchAll(/^(?:import|export) (?!type )[^;]*?'(\..*)\.js';$/gm);
    for (const [, path] of imports) files.add(posix.join(posix.dirname(file), `${path}.ts`));
  }
  return [...files];
}

const trainingCode = (entry) =>
  loadedBy(entry).filter(
    (file) => LEARNERS_FOLDERS.test(file) && !FOR_SCORING.some((allowed) => allowed.test(file)),
  );

test.each(MODELS)('%s loads no code for training', (model) => {
  expect(trainingCode(model)).toEqual([]);
});

test('an estimator loads its model, and code for training', () => {
  const estimator = 'ml/classification/gbt-classifier.ts';
  expect(loadedBy(estimator)).toContain('ml/classification/gbt-model.ts');
  expect(trainingCode(estimator)).toContain('ml/kernels/histogram.ts');
});
