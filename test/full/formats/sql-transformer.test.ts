import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Frame, LinearRegression, loadModel, Pipeline, saveModel, VectorAssembler } from '../../../index.js';
import { millrace } from '../../support/cli.js';
import { jsonl } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';
import { jsonLines } from '../../support/recipes.js';

const customers = Array.from({ length: 400 }, (_, id) => {
  const age = 20 + ((id * 7) % 40);
  const churn = id % 17 === 0 ? null : age + ((id * 31) % 15) > 45 ? 'yes' : 'no';
  return { id, user: { age }, amount: (id * 13) % 50, status: id % 10 ? 'ok' : 'test', churn };
});
const sql = (rest) => ({ type: 'SQLTransformer', statement: `SELECT ${rest}` });
const recipe = (regParam) =>
  JSON.stringify({
    name: 'churn',
    source: { path: 'customers.jsonl' },
    features: { spend: 'ln(1 + amount)' },
    positive: 'yes',
    split: { weights: [0.8, 0.2], seed: 1 },
    stages: [
      sql("user.age, spend * 2 AS twice, churn, id FROM __THIS__ WHERE status = 'ok'"),
      sql('* FROM __THIS__ WHERE churn IS NOT NULL'),
      { type: 'StringIndexer', inputCol: 'churn', outputCol: 'label' },
      { type: 'VectorAssembler', inputCols: ['age', 'twice'], outputCol: 'features' },
      { type: 'LogisticRegression', regParam },
      sql('label, rawPrediction, prediction, probability[1] AS risk FROM __THIS__'),
    ],
    evaluate: [{ type: 'BinaryClassificationEvaluator' }],
    promote: { metric: 'areaUnderROC', maxWorseThanLive: 0.05 },
  });

test('a recipe whose statements drop columns and rows is trained, gated and served', async () => {
  const cwd = temporaryFolder({ 'customers.jsonl': jsonl(customers) });
  for (const version of [1, 2]) {
    writeFileSync(join(cwd, 'recipe.json'), recipe(version / 100));
    const { stdout, stderr } = await millrace(['train', 'recipe.json'], { cwd });
    expect(stdout, stderr).toContain(`churn@${version} is live`);
  }
  const input = jsonl(['ok', 'test'].map((status) => ({ user: { age: 55 }, amount: 3, status })));
  const { stdout } = await millrace(['predict', 'churn', '-', '--format', 'jsonl', '--keep', 'spend'], {
    cwd,
    input,
  });
  expect(jsonLines(stdout)).toMatchObject([
    { predictedLabel: 'yes', risk: expect.closeTo(1, 1), spend: expect.closeTo(Math.log(4)), error: null },
    { prediction: null, error: expect.stringContaining("WHERE status = 'ok'") },
  ]);
});

test('an export leaves a lookup to the user, and computes what uses it', async () => {
  const cwd = temporaryFolder({
    'customers.jsonl': jsonl(customers),
    'rates.csv': 'status,rate\nok,0.5\ntest,2\n',
    'recipe.json': JSON.stringify({
      name: 'rated',
      source: { path: 'customers.jsonl' },
      features: { rate: { lookup: 'rates.csv', by: 'status', take: 'rate' }, cost: 'rate * amount' },
      stages: [
        { type: 'VectorAssembler', inputCols: ['rate', 'cost'], outputCol: 'features' },
        { type: 'LinearRegression', labelCol: 'id' },
      ],
    }),
  });
  await millrace(['train', 'recipe.json'], { cwd });
  const { stderr } = await millrace(['export-spark', 'rated', 'exported'], { cwd });
  expect(stderr).toContain('The lookup "rate" has no Spark form');
  const model = await loadModel(join(cwd, 'exported'));
  const input = jsonl([{ status: 'test', amount: 3 }]);
  const { stdout } = await millrace(['predict', 'rated', '-', '--format', 'jsonl'], { cwd, input });
  expect(jsonLines(stdout)).toMatchObject([model.predict({ rate: 2, amount: 3 })]);
});

test('predict says that withColumn made the column that a file lacks', async () => {
  const cwd = temporaryFolder({ 'new.csv': 'id,amount\n1,2\n' });
  const frame = Frame.fromRows(customers).withColumn('half', (row) => row.amount / 2);
  const stages = [
    new VectorAssembler({ inputCols: ['half'], outputCol: 'features' }),
    new LinearRegression({ labelCol: 'id' }),
  ];
  await saveModel(await new Pipeline({ stages }).fit(frame), join(cwd, 'model'));
  expect(await millrace(['predict', './model', 'new.csv'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('there is no column "half". withColumn made "half"'),
  });
});
