/* `npm run test:spark` runs this alone. MILLRACE_TEST_PYSPARK names another Python, such as one with pyspark 3.5. */
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { errorText } from '../../../core/errors.js';
import { exportSpark } from '../../../formats/spark/export.js';
import { Frame } from '../../../index.js';
import { checkPrerequisites, java } from '../../../infra/local-stack/prerequisites.js';
import { cachedVenv, parseRequirements, venvPrerequisites } from '../../../infra/local-stack/python.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { millrace, root } from '../../support/cli.js';
import { jsonl } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';
import { jsonLines, project } from '../../support/recipes.js';
import { expectScoresOf, rowsToScore, savedCases } from '../../support/spark-models.js';
import { expectClose, pipelineOf, rowsOf } from '../../support/spark.js';
import { describeUnless } from '../../support/stack-gate.js';

const venv = {
  name: 'test-spark',
  requirements: parseRequirements(readFileSync(`${root}bench/requirements.txt`, 'utf8')).filter((pin) =>
    /^(pyspark|py4j|numpy)==/.test(pin),
  ),
};
const ownPython = process.env.MILLRACE_TEST_PYSPARK;
const describeWithSpark = describeUnless(
  await checkPrerequisites([java, ...(ownPython ? [] : venvPrerequisites(venv))]).then(
    () => undefined,
    errorText,
  ),
);

const { features, text, learners, tuned, split, sql } = savedCases;
const shared = { features, text, learners, tuned, split, sql };
const cases = {
  // Our features keep their names through a scaler, and PySpark loads OneVsRest with the default rawPredictionCol.
  ...JSON.parse(
    JSON.stringify(shared).replace('"scaled_2"', '"filled"').replaceAll('versusRaw', 'rawPrediction'),
  ),
  differences: {
    stages: [
      { type: 'StringIndexer', inputCol: 'colour', outputCol: 'label' },
      { type: 'Bucketizer', inputCol: 'x3', outputCol: 'noZero', splits: [-2, -1, 2, 'Infinity'] },
      { type: 'VectorAssembler', inputCols: ['x1', 'x2'], outputCol: 'features' },
      { type: 'DecisionTreeClassifier', maxDepth: 2, seed: 2 ** 60 },
      { type: 'IndexToString', inputCol: 'prediction', outputCol: 'guess' },
      {
        type: 'NaiveBayes',
        modelType: 'gaussian',
        labelCol: 'noZero',
        predictionCol: 'bayes',
        probabilityCol: 'chances',
        rawPredictionCol: '',
      },
    ],
  },
};

const rawEvent = (i) => ({
  user: {
    age: i % 9 === 0 ? null : 20 + ((i * 7) % 40),
    vip: i % 3 === 0,
    home: { city: ["L'Aquila", 'Lima', null][i % 3] },
  },
  items: Array.from({ length: i % 4 }, (_, at) => ({ price: 0.5 + ((i * at + i) % 11), qty: at + 1 })),
  at: new Date(Date.UTC(2024, 0, 1, i * 5)).toISOString(),
  rate: (i % 6) + 0.5 * (i % 2),
  'net.total': i * 1.25,
  n: i % 5,
  outcome: { spend: 3 + ((i * 13) % 17) },
});
const rawRecipe = {
  source: { path: 'events.jsonl' },
  clean: {
    rename: { 'user.age': 'age' },
    cast: { n: 'double' },
    fillna: { age: 50, 'items[0].price': 0.25 },
  },
  features: {
    target: 'ln(outcome.spend)',
    tenth: 'CAST(n AS INT) * 0.1 -- a decimal, also for those that read it',
    third: 'float(n / 3)',
    hashed: 'pmod(hash(big, tenth, third), 7) + length(string(third))',
    crumb: '(tenth * 3 - 0.3D) * 1e15',
    root: 'sqrt(rate - 2)',
    rooted: 'coalesce(root, -1)',
    big: 'size(items) * 2000000000',
    bigger: '(big + big) / 1e9',
    basket: 'aggregate(items, 0D, (sum, item) -> sum + item.price * item.qty * rooted)',
    second: 'nvl(items[1].price / n, 0) + `net.total` / age',
    local: "if(user.home.city = 'L''Aquila' OR user.home.city = '__THIS__', 1, 0)",
    spelled: "concat(rate, '/', size(items) > 1)",
    hours: 'CAST(timestamp(at) AS BIGINT) % 86400 / 3600',
  },
  stages: [
    {
      type: 'SQLTransformer',
      statement: 'SELECT *, age * nvl(items[2].qty, 1) AS mixed FROM __THIS__ WHERE age > 0',
    },
    {
      type: 'StringIndexer',
      inputCols: ['user.home.city', 'user.vip', 'spelled'],
      outputCols: ['city', 'vip', 'word'],
      handleInvalid: 'keep',
    },
    {
      type: 'VectorAssembler',
      inputCols:
        'age items[0].price net.total n hashed crumb rooted bigger basket second local hours mixed city vip word'.split(
          ' ',
        ),
      outputCol: 'features',
    },
    { type: 'LinearRegression', labelCol: 'target', regParam: 0.1 },
  ],
  evaluate: [],
};

async function scoreInSpark(folder, signal) {
  const python = ownPython ?? join(await cachedVenv(venv), 'python');
  await promisify(execFile)(python, ['-B', `${root}test/spark/score_exports.py`, folder], {
    cwd: folder,
    signal,
    maxBuffer: Infinity,
    // So short a run never repays the optimising compiler.
    env: { ...process.env, JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' },
  });
}

describeWithSpark('a model exported for Spark', () => {
  it('loads in stock pyspark, and scores as it does here', async ({ signal }) => {
    const folder = temporaryFolder({ 'cases.json': JSON.stringify(cases) });
    const models = {};
    for (const [name, { stages, data }] of Object.entries(cases)) {
      models[name] = await pipelineOf(stages).fit(Frame.fromRows(rowsOf(data)));
      await exportSpark(models[name], await openStore(join(folder, name)));
    }
    await scoreInSpark(folder, signal);

    const answers = Object.keys(cases).map((name) => ({
      name,
      ...JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8')),
    }));
    expect(answers.filter(({ error }) => error)).toEqual([]);
    for (const { name, rows } of answers) await expectScoresOf(models[name], rowsToScore(cases[name]), rows);
  });

  it("computes a recipe's features from raw nested events, and comes back the same", async ({ signal }) => {
    const events = Array.from({ length: 60 }, (_, i) => rawEvent(i));
    // The label is absent, and the doubles are whole, so that Spark reads them as integers.
    const unlabelled = events.map(({ outcome, ...event }) => ({ ...event, rate: Math.floor(event.rate) }));
    const folder = project(rawRecipe, {
      'events.jsonl': jsonl(events),
      'new.jsonl': jsonl(unlabelled),
      'cases.json': JSON.stringify({ exported: { events: 'new.jsonl' } }),
    });
    const run = async (...args) => {
      const result = await millrace(args, { cwd: folder });
      expect(result.code, result.stderr).toBe(0);
      return result;
    };
    const predictions = async (model) =>
      jsonLines((await run('predict', model, 'new.jsonl', '--format', 'jsonl')).stdout).map(
        ({ prediction }) => prediction,
      );

    await run('train', 'recipe.json');
    const { stderr } = await run('export-spark', 'penguins', 'exported');
    expect(stderr).toContain('spark.sql.ansi.enabled=false');
    expect(stderr).not.toContain('clean step');
    expect(readdirSync(join(folder, 'exported/stages')).filter((name) => name.includes('SQL'))).toHaveLength(
      2,
    );
    await run('import-spark', 'exported', '--name', 'back');
    const [ours, back] = await Promise.all([
      predictions('penguins'),
      predictions('back'),
      scoreInSpark(folder, signal),
    ]);
    const { rows, error } = JSON.parse(readFileSync(join(folder, 'exported.json'), 'utf8'));
    expect(error).toBeUndefined();
    expect(new Set(ours).size).toBeGreaterThan(50);
    expect(ours).not.toContain(null);
    expectClose(
      rows.map(({ prediction }) => prediction),
      ours,
    );
    expect(back).toEqual(ours);
  });
});
