/* A fitted model loads and scores without its learner. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeEach, describe, expect, test } from 'vitest';
import * as millrace from '../../../../index.js';
import { fingerprint } from '../../../../ml/catalogue/encoding.js';
import { learnerProxies } from '../../../../ml/catalogue/learner-proxy.js';
import * as learners from '../../../../ml/catalogue/learners.js';
import { SCORING_STAGES } from '../../../../ml/catalogue/scoring-catalogue.js';
import { root } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';

/** Every module of ours that the entry point can reach, by a dynamic import too, and what each imports. */
async function importGraph(entry) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    external: ['#*'],
    write: false,
    metafile: true,
  });
  return metafile.inputs;
}

const TRAINING = [
  /^ml\/optim\//,
  /^ml\/tree\/(?!model\/)/,
  /^ml\/linear\/descent/,
  /^ml\/regression\/normal-equations/,
  /^ml\/clustering\/(lloyd|seeding|k-means-passes)/,
  /^ml\/tuning\/(?!.*-model\.ts|addresses\.ts)/,
];

test('millrace/serve imports no learner, and nothing that trains', async () => {
  const [whole, serving] = await Promise.all(['index.ts', 'serve.ts'].map(importGraph));
  const learnerFiles = whole['ml/catalogue/learners.ts'].imports.map(({ path }) => path);
  expect(learnerFiles).toHaveLength(Object.keys(learners).length);
  expect(TRAINING.filter((pattern) => !Object.keys(whole).some((path) => pattern.test(path)))).toEqual([]);

  const trains = (path) => learnerFiles.includes(path) || TRAINING.some((pattern) => pattern.test(path));
  expect(Object.keys(serving)).toContain('ml/catalogue/stages.ts');
  expect(Object.keys(serving).filter(trains)).toEqual([]);
});

test.each(Object.keys(learners))('the proxy of %s has its definition', (type) => {
  const { definition } = learners[type];
  const proxy = learnerProxies(SCORING_STAGES).find((each) => each.definition.type === type);
  for (const part of ['params', 'model']) expect(proxy.definition[part]).toBe(definition[part]);
  expect(proxy.definition.nested).toEqual(definition.nested);
});

describe('a model that holds learners, in a process that imports millrace/serve', () => {
  const rows = Array.from({ length: 60 }, (_, i) => ({ x: [(i % 3) + i / 200, i % 7], label: i % 3 }));
  let folder, model;

  const printed = (script) =>
    JSON.parse(
      execFileSync(
        process.execPath,
        [
          '--input-type=module',
          '--eval',
          `import { loadModel, defineTransformer } from 'millrace/serve';
           const [folder, rows] = ${JSON.stringify([folder, rows])};
           const model = await loadModel(folder + '/model');
           const failure = (work) => Promise.resolve().then(work).then(() => null, (error) => error.message);
           console.log(JSON.stringify(await (async () => { ${script} })()));`,
        ],
        { cwd: root, encoding: 'utf8' },
      ),
    );

  beforeEach(async () => {
    const classifier = new millrace.LinearSVC({ maxIter: 5 });
    const stages = [
      new millrace.StandardScaler({ inputCol: 'x', outputCol: 'features' }),
      new millrace.OneVsRest({ classifier }),
    ];
    const search = new millrace.CrossValidator({
      estimator: new millrace.Pipeline({ stages }),
      estimatorParamMaps: [{ 'LinearSVC.regParam': 0 }, { 'LinearSVC.regParam': 0.5 }],
      evaluator: new millrace.MulticlassClassificationEvaluator(),
    });
    model = await search.fit(millrace.Frame.fromRows(rows));
    folder = temporaryFolder();
    await millrace.saveModel(model, join(folder, 'model'));
    await millrace.savePipeline(search, join(folder, 'search'));
  });

  test("scores, and shows and checks the learners' params", () => {
    const seen = printed(`
      const { classifier } = model.params.estimator.stages[1].params;
      const namesake = { type: 'KMeans', input: 'double', output: 'double', transform: (x) => x };
      return {
        predictions: rows.map((row) => model.predict(row)),
        explained: classifier.explainParams(),
        badParam: await failure(() => classifier.copy({ maxIter: -1 })),
        training: await failure(() => classifier.fit()),
        unfitted: await failure(() => loadModel(folder + '/search')),
        namesake: await failure(() => defineTransformer(namesake)),
      };`);
    expect(seen).toEqual({
      predictions: JSON.parse(JSON.stringify(rows.map((row) => model.predict(row)))),
      explained: model.params.estimator.stages[1].params.classifier.explainParams(),
      badParam: expect.stringMatching(/^LinearSVC.*maxIter/),
      training: 'LinearSVC: millrace/serve only scores. To train, import millrace too.',
      unfitted: expect.stringContaining('holds a CrossValidator that is not fitted'),
      namesake: expect.stringContaining('there is a stage named KMeans already'),
    });
  });

  test('saves as it was, and trains as it did, once millrace is imported too', async () => {
    printed(`
      const { CrossValidator, Frame, saveModel } = await import('millrace');
      const { bestModel, ...params } = model.params;
      await saveModel(model, folder + '/saved');
      await saveModel(await new CrossValidator(params).fit(Frame.fromRows(rows)), folder + '/refitted');
      return null;`);
    for (const name of ['saved', 'refitted'])
      expect(fingerprint(await millrace.loadModel(join(folder, name)))).toBe(fingerprint(model));
  });
});
