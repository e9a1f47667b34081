/* `npm run test:spark` runs this alone. MILLRACE_TEST_PYSPARK names another Python, such as one with pyspark 3.5. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { errorText } from '../../../core/errors.js';
import { exportSpark } from '../../../formats/spark/export.js';
import { Frame } from '../../../index.js';
import { checkPrerequisites, java } from '../../../infra/local-stack/prerequisites.js';
import { cachedVenv, parseRequirements, venvPrerequisites } from '../../../infra/local-stack/python.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { root } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { expectScoresOf, rowsToScore, savedCases } from '../../support/spark-models.js';
import { pipelineOf, rowsOf } from '../../support/spark.js';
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

const { features, text, learners, tuned, split } = savedCases;
const shared = { features, text, learners, tuned, split };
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

describeWithSpark('a model exported for Spark', () => {
  it('loads in stock pyspark, and scores as it does here', async ({ signal }) => {
    const folder = temporaryFolder({ 'cases.json': JSON.stringify(cases) });
    const models = {};
    for (const [name, { stages, data }] of Object.entries(cases)) {
      models[name] = await pipelineOf(stages).fit(Frame.fromRows(rowsOf(data)));
      await exportSpark(models[name], await openStore(join(folder, name)));
    }
    const python = ownPython ?? join(await cachedVenv(venv), 'python');
    await promisify(execFile)(python, ['-B', `${root}test/spark/score_exports.py`, folder], {
      cwd: folder,
      signal,
      maxBuffer: Infinity,
      // So short a run never repays the optimising compiler.
      env: { ...process.env, JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' },
    });

    const answers = Object.keys(cases).map((name) => ({
      name,
      ...JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8')),
    }));
    expect(answers.filter(({ error }) => error)).toEqual([]);
    for (const { name, rows } of answers) await expectScoresOf(models[name], rowsToScore(cases[name]), rows);
  });
});
