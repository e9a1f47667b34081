/* MILLRACE_STAGES, in processes of their own: a stage that is once defined stays so. */
import { expect, test } from 'vitest';
import { millrace, root, startNode } from '../../support/cli.js';
import { compiledStages, exampleStages } from '../../support/compiled-stages.js';
import { temporaryFolder } from '../../support/folder.js';
import { jsonLines } from '../../support/recipes.js';

test('a recipe, predict and loadModel take stages from the named module, and say so when it is not named', async () => {
  const cwd = temporaryFolder({
    'new.csv': 'bill_length_mm,bill_depth_mm,flipper_length_mm\n47.6,14.5,215\n40,0,190\n',
  });
  const train = ['train', `${root}examples/custom-stages/recipe.yaml`, '--json'];
  const predict = ['predict', 'bills', 'new.csv', '--format', 'jsonl'];
  const env = { MILLRACE_STAGES: compiledStages() };

  expect(await millrace(train, { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/no stage "Ratio".*set MILLRACE_STAGES/),
  });
  const trained = await millrace([...train, '--stages', exampleStages], { cwd });
  expect(trained.code, trained.stderr).toBe(0);
  expect(JSON.parse(trained.stdout).metrics.accuracy).toBeGreaterThan(0.9);

  expect(await millrace(predict, { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('needs the custom stages "Ratio", "CenterModel". Set MILLRACE_STAGES'),
  });
  const [good, bad] = jsonLines((await millrace(predict, { cwd, env })).stdout);
  expect(good.predictedLabel).toBe('Gentoo');
  expect(bad.error).toMatch(/^Ratio: for \[40,0\].*cannot divide by 0/);

  const script = `
    import { loadModel } from 'millrace/serve';
    const model = await loadModel(${JSON.stringify(`${cwd}/.millrace/models/bills/versions/1`)});
    console.log(JSON.stringify(model.predict(${JSON.stringify(good)})));`;
  const served = await startNode(['--input-type=module', '-e', script], { env }).finished;
  expect(JSON.parse(served.stdout).probability).toEqual(good.probability);
});

test('stages go to the threads once their module is named, and stay on the main thread until then', async () => {
  const script = `
    import { Frame, Pipeline } from 'millrace';
    import { OnThread, Witness } from './test/support/custom-stages.js';
    const frame = Frame.fromRows(Array.from({ length: 70_000 }, (_, x) => ({ x })));
    const stages = [new OnThread({ inputCol: 'x', outputCol: 'on' }), new Witness({ inputCol: 'on', outputCol: 'seen' })];
    const seen = async () => (await new Pipeline({ stages }).fit(frame)).predict({ x: 1 }).seen;
    const before = await seen();
    await frame.describe();
    process.env.MILLRACE_STAGES = 'test/support/custom-stages.js';
    console.log(JSON.stringify([before, await seen()]));`;
  const { stdout, stderr } = await startNode(['--input-type=module', '-e', script], {
    env: { MILLRACE_THREADS: '2' },
  }).finished;
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(
    [false, true].map((is) => [`transformed on thread: ${is}`, `summarized on thread: ${is}`]),
  );
});

test.each([
  ['nope.js', 'which is neither a file nor a package'],
  ['broken.mjs', 'which does not load: oh no'],
  ['empty.mjs', 'which exports no stage'],
])('a worker does not start with the module %s', async (name, message) => {
  const cwd = temporaryFolder({
    'broken.mjs': 'throw new Error("oh no");',
    'empty.mjs': 'export const a = 1;',
  });
  expect(await millrace(['worker', '--stages', name], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`MILLRACE_STAGES names "${name}", ${message}`),
  });
});
