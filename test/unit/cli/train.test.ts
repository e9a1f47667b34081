import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { read } from '../../../index.js';
import { fingerprint } from '../../../ml/catalogue/encoding.js';
import { millrace, startMillrace } from '../../support/cli.js';
import { longCsv, longRecipe, penguinsCsv, penguinsRecipe, project } from '../../support/recipes.js';
import { pipelineOf } from '../../support/spark.js';

const train = (cwd, ...flags) => millrace(['train', 'recipe.json', '--json', ...flags], { cwd });
const trained = async (...args) => JSON.parse((await train(...args)).stdout);
const stored = (cwd, key) => JSON.parse(readFileSync(join(cwd, '.millrace', key), 'utf8'));
const withStage = (index, changes) => ({
  stages: penguinsRecipe.stages.with(index, { ...penguinsRecipe.stages[index], ...changes }),
});

test('trains the model that the library gives, publishes it, and records the run', async () => {
  const cwd = project();
  const { code, stdout, stderr } = await train(cwd);
  const result = JSON.parse(stdout);

  const [trainRows, testRows] = (await read(penguinsCsv))
    .select(penguinsRecipe.clean.select)
    .dropna()
    .randomSplit([0.7, 0.3], 42);
  const model = await pipelineOf(penguinsRecipe.stages).fit(trainRows);
  const scored = await model.transform(testRows).collect();
  const accuracy = scored.filter((row) => row.label === row.prediction).length / scored.length;
  expect(code).toBe(0);
  expect(result).toMatchObject({
    name: 'penguins',
    version: 1,
    live: true,
    fingerprint: fingerprint(model),
    rows: { read: 344, dropped: 2, train: 342 - scored.length, test: scored.length },
    metrics: { accuracy },
  });
  expect(stderr).toMatch(/ingest.*clean.*split.*fit.*evaluate.*save/s);
  expect(stored(cwd, `runs/${result.runId}/record.json`)).toMatchObject({
    formatVersion: 1,
    status: 'succeeded',
    result,
  });

  expect(await trained(cwd)).toMatchObject({ version: 2, fingerprint: result.fingerprint });
  expect(stored(cwd, 'models/penguins/live.json')).toMatchObject({
    version: 2,
    history: [{ version: 1 }, { version: 2 }],
  });
});

test('with no split, it evaluates on all rows and says so', async () => {
  const { stdout, stderr } = await millrace(['train', 'recipe.json'], { cwd: project({ split: undefined }) });
  expect(stderr).toContain('fitted and evaluated on all rows');
  expect(stdout).toMatch(/penguins@1 is live.*342 to train, 0 to test.*accuracy/s);
});

test('a version that the gate refuses is kept, and does not go live', async () => {
  const cwd = project({ promote: { metric: 'accuracy', atLeast: 0.7 } });
  await train(cwd);
  const worse = {
    ...penguinsRecipe,
    ...withStage(4, { maxIter: 0 }),
    promote: { metric: 'accuracy', atLeast: 0.7 },
  };
  writeFileSync(join(cwd, 'recipe.json'), JSON.stringify(worse));
  const { code, stdout } = await train(cwd);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    3,
    { version: 2, live: false, refusal: expect.stringContaining('at least 0.7') },
  ]);
  expect(stored(cwd, 'models/penguins/live.json').version).toBe(1);
  expect(stored(cwd, 'models/penguins/versions/2/verdict.json').refusal).toContain('accuracy');
});

test('datasets are reused by content, and what is missing is made again', async () => {
  const original = readFileSync(penguinsCsv, 'utf8');
  const cwd = project({ source: { path: 'data.csv' } }, { 'data.csv': original });
  const first = await trained(cwd);
  const part = join(
    cwd,
    '.millrace/datasets',
    stored(cwd, 'models/penguins/versions/1/manifest.json').datasets.train,
    'part-00000.arrow',
  );

  writeFileSync(part, 'damaged');
  expect(await train(cwd)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`${part} does not match its checksum`),
  });
  rmSync(part);
  expect((await trained(cwd)).fingerprint).toBe(first.fingerprint);

  writeFileSync(join(cwd, 'data.csv'), original.replace('39.1', '29.1').replace('39.5', '29.5'));
  expect((await trained(cwd)).fingerprint).not.toBe(first.fingerprint);
});

test('--data replaces the source, with a file or with standard input', async () => {
  const cwd = project({ source: undefined });
  const piped = await millrace(['train', 'recipe.json', '--json', '--data', '-'], {
    cwd,
    input: readFileSync(penguinsCsv),
  });
  expect(JSON.parse(piped.stdout).fingerprint).toBe((await trained(cwd, '--data', penguinsCsv)).fingerprint);
});

test('evaluators of one metric are told apart by their params', async () => {
  const recall = (metricLabel) => ({
    type: 'MulticlassClassificationEvaluator',
    metricName: 'recallByLabel',
    metricLabel,
  });
  const { metrics } = await trained(project({ evaluate: [recall(0), recall(2)] }));
  expect(Object.keys(metrics)).toEqual(['recallByLabel(metricLabel=0)', 'recallByLabel(metricLabel=2)']);
});

test('Ctrl-C cancels the run, and records that', async () => {
  const slow = { type: 'LogisticRegression', maxIter: 1e6, tol: 0, regParam: 1e-9, elasticNetParam: 0.5 };
  const cwd = project(longRecipe(slow), { 'long.csv': longCsv() });
  const { child, output, finished } = startMillrace(['train', 'recipe.json'], { cwd });
  child.stderr.on('data', () => output.stderr.endsWith('fit…\n') && child.kill('SIGINT'));
  expect(await finished).toMatchObject({ code: 1, stderr: expect.stringContaining('the run was cancelled') });
  const [runId] = readdirSync(join(cwd, '.millrace/runs'));
  expect(stored(cwd, `runs/${runId}/record.json`).status).toBe('cancelled');
  expect(existsSync(join(cwd, '.millrace/models'))).toBe(false);
});

describe('bad input gives one message and exit code 2', () => {
  const header = 'species,island,bill_length_mm,bill_depth_mm,flipper_length_mm,body_mass_g\n';
  const files = {
    'header.csv': header,
    'gaps.csv': `${header}Adelie,Dream,1,2,3,\n`,
    'one.csv': `${header}Adelie,Dream,1,2,3,4\n`,
  };

  test.each([
    [{ source: { path: 'nope.csv' } }, /nope.csv does not exist. Check the path/],
    [{ source: undefined }, /names no data/],
    [{ source: { path: 'header.csv' } }, /header.csv has no rows/],
    [{ source: { path: 'gaps.csv' } }, /no rows are left after cleaning.*"body_mass_g"/],
    [{ source: { path: 'one.csv' } }, /none of the 1 rows fell on the/],
    [{ source: { path: 'https://127.0.0.1/a.csv' } }, /s3:\/\/bucket/],
    [{ name: '../outside' }, /name may hold only/],
    [{ stage: [] }, /"stage" is not a known key. Did you mean "stages"/],
    [
      { clean: { select: ['speceis'] } },
      /clean: select: there is no column "speceis". Did you mean "species"/,
    ],
    [{ clean: {} }, /column "bill_length_mm" is missing/],
    [{ split: { weights: [1] } }, /split.weights must be two numbers/],
    [{ promote: { metric: 'acuracy', atLeast: 1 } }, /Did you mean "accuracy"/],
    [
      withStage(4, { type: 'LogisticRegresion' }),
      /stages\[4\]: there is no stage .* Did you mean "LogisticRegression"/,
    ],
    [withStage(4, { maxIters: 3 }), /Did you mean "maxIter"/],
    [
      withStage(3, { inputCols: ['islandIdx'] }),
      /stages\[3\]: VectorAssembler: .* Did you mean "islandIndex"/,
    ],
    [
      { evaluate: [{ type: 'MulticlassClassificationEvaluator', labelCol: 'labl' }] },
      /evaluate: .* Did you mean "label"/,
    ],
  ])('%j', async (changes, message) => {
    const cwd = project(changes, files);
    const { code, stdout, stderr } = await train(cwd);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr.replace(/^(\w+…|Report: .*)\n/gm, '')).toMatch(/^millrace: [^\n]+\n$/);
    expect(stderr).toMatch(message);
    expect(existsSync(join(cwd, '.millrace/models'))).toBe(false);
  });

  test.each([
    [['train', 'absent.json'], /absent.json does not exist/],
    [['train', 'broken.json'], /broken.json is not valid JSON or YAML.*line 2/],
    [['train', 'recipe.json', '--threads', 'many'], /MILLRACE_THREADS is "many"/],
    [['train', 'recipe.json', '--temporal', 'localhost'], /host:port/],
    [['train', 'recipe.json', '--jsno'], /Did you mean --json/],
    [['worker'], /a worker needs Temporal/],
  ])('%j', async (args, message) => {
    const cwd = project({}, { 'broken.json': '{"name": "a",\n "name": "b"}' });
    expect(await millrace(args, { cwd })).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

test.each(['train', 'predict', 'describe', 'worker', 'score', 'stack'])(
  '%s --help has an example',
  async (command) => {
    const { code, stdout } = await millrace([command, '--help']);
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(new RegExp(`Examples?:\\n.*millrace ${command}`)),
    ]);
  },
);
