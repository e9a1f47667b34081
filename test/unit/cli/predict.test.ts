import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadModel } from '../../../index.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { jsonLines, penguinsCsv, project } from '../../support/recipes.js';

async function trainedIn(...args) {
  const cwd = project(...args);
  const { code, stderr } = await millrace(['train', 'recipe.json'], { cwd });
  expect(code, stderr).toBe(0);
  const predict = (flags, input) => millrace(['predict', ...flags], { cwd, input });
  const rows = async (input, model = 'penguins') =>
    jsonLines((await predict([model, '-', '--format', 'jsonl'], input)).stdout);
  return { cwd, predict, rows };
}

const header = 'island,bill_length_mm,bill_depth_mm,flipper_length_mm,body_mass_g';
const gentoo = 'Biscoe,47.6,14.5,215,5400';

test('gives one row for each input row, equal to what the library predicts', async () => {
  const { cwd, predict } = await trainedIn();
  const { code, stdout, stderr } = await predict(['penguins', penguinsCsv, '--format', 'jsonl']);
  const rows = jsonLines(stdout);
  const model = await loadModel(join(cwd, '.millrace/models/penguins/versions/1'));

  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/^2 of 344 rows could not be scored. The first is row 4: /),
  ]);
  expect(rows.map((row) => row.species)).toEqual(
    readFileSync(penguinsCsv, 'utf8').match(/^(Adelie|Gentoo|Chinstrap)/gm),
  );
  expect(rows[3]).toMatchObject({
    prediction: null,
    probability: null,
    error: expect.stringContaining('"bill_length_mm" is missing'),
  });
  for (const row of rows.filter(({ error }) => !error)) expect(row).toMatchObject(model.predict(row));
  expect((await predict(['penguins', penguinsCsv, '--strict'])).code).toBe(2);
});

test('finds a model by name, by version and by folder', async () => {
  const { predict, rows } = await trainedIn();
  for (const model of ['penguins', 'penguins@1', '.millrace/models/penguins/versions/1']) {
    expect(await rows(`${header}\n${gentoo}`, model)).toMatchObject([{ predictedLabel: 'Gentoo' }]);
  }
  for (const [model, message] of [
    ['penguin', 'Did you mean "penguins"?'],
    ['penguins@2', 'Its newest is 1'],
    ['./nowhere', 'no saved model at'],
  ]) {
    expect(await predict([model, penguinsCsv])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  }
});

test('a stray word fails its own row, an absent column the file, and no column is lost', async () => {
  const { predict, rows } = await trainedIn();
  expect(await rows(`${header},prediction\nDream,1,2,3,heavy,a\n${gentoo},b\n`)).toMatchObject([
    {
      prediction: null,
      prediction_input: 'a',
      error: expect.stringContaining('"body_mass_g" holds "heavy"'),
    },
    { predictedLabel: 'Gentoo', prediction_input: 'b', error: null },
  ]);
  expect((await predict(['penguins', '-'], `${header}\nMars,1,2,3,4\n`)).code).toBe(2);
  expect(await predict(['penguins', '-'], `${header.replace('island', 'iland')}\n${gentoo}`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/standard input lacks what the model needs: there is no column "island"/),
  });
});

test("prepares a row as the recipe's clean step did, and reads it by the model's types", async () => {
  const clean = {
    select: ['a', 'b', 'code', 'Y'],
    rename: { a: 'b', b: 'a', Y: 'label' },
    cast: { a: 'int', label: 'double' },
    fillna: { b: 9, code: '007' },
  };
  const stages = [
    { type: 'StringIndexer', inputCol: 'code', outputCol: 'codeIndex', stringOrderType: 'alphabetAsc' },
    { type: 'VectorAssembler', inputCols: ['a', 'b', 'codeIndex'], outputCol: 'features' },
  ];
  const files = { 'data.csv': 'a,b,code,Y,label\n1,2.5,007,0,x\n,3.5,7,1,y\n' };
  const { rows } = await trainedIn(
    { source: { path: 'data.csv' }, clean, stages, split: undefined, evaluate: [] },
    files,
  );
  expect(await rows('code,b,a\n7,4.9,\n,1.2,0.5\n')).toMatchObject([
    { a: null, b: 4.9, features: [4, 9, 1] },
    { features: [1, 0.5, 0] },
  ]);
});

test("--out takes its format from the file's ending", async () => {
  const { cwd, predict } = await trainedIn();
  expect(await predict(['penguins', '-', '--out', 'out/scored.csv'], `${header}\n${gentoo}`)).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
  expect(readFileSync(join(cwd, 'out/scored.csv'), 'utf8')).toMatch(/^island,.*,error\r?\nBiscoe,.*,Gentoo,/);
  expect((await predict(['penguins', penguinsCsv, '--out', 'scored.xyz'])).stderr).toContain('Add --format');
});

test("the source's words for no value mean the same when scoring", async () => {
  // y = 2x, where the mean of x is 2.
  const recipe = {
    name: 'line',
    source: { path: 'line.csv', missing: ['-999', '-'] },
    stages: [
      { type: 'Imputer', inputCol: 'x', outputCol: 'filled' },
      { type: 'VectorAssembler', inputCols: ['filled'], outputCol: 'features' },
      { type: 'LinearRegression', labelCol: 'y' },
    ],
  };
  const cwd = temporaryFolder({
    'recipe.json': JSON.stringify(recipe),
    'line.csv': 'x,y\n1,2\n3,6\n-999,4\n-,4\n',
  });
  expect((await millrace(['train', 'recipe.json'], { cwd })).code).toBe(0);
  const model = await loadModel(join(cwd, '.millrace/models/line/versions/1'));
  const near = (...values) => values.map((value) => ({ prediction: expect.closeTo(value, 9) }));
  expect([-999, '-999', '-', 5].map((x) => model.predict({ x }))).toEqual(near(4, 4, 4, 10));
  for (const input of ['x\n-999\n5\n', 'x\n-\n5\n']) {
    const { stdout } = await millrace(['predict', 'line', '-', '--format', 'jsonl'], { cwd, input });
    expect(jsonLines(stdout)).toMatchObject(near(4, 10));
  }
});

test("a file that leaves its decimal mark open has the training file's, if it has that file's delimiter", async () => {
  const stages = [{ type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' }];
  const recipe = { source: { path: 'data.csv' }, clean: {}, stages, split: undefined, evaluate: [] };
  const { rows } = await trainedIn(recipe, { 'data.csv': 'x;y\n1,5;a\n0,25;b\n' });
  expect(await rows('x;y\n3.750;a\n')).toMatchObject([{ features: [3750] }]);
  expect(await rows('x,y\n3.750,a\n')).toMatchObject([{ features: [3.75] }]);
});

test('warns of a kept category that is a known one but for its spelling', async () => {
  const stages = [{ type: 'StringIndexer', inputCol: 'town', outputCol: 'index', handleInvalid: 'keep' }];
  const clean = { rename: { city: 'town' } };
  const recipe = { source: { path: 'data.csv' }, clean, stages, split: undefined, evaluate: [] };
  const { predict } = await trainedIn(recipe, { 'data.csv': 'city,n\nZürich,1\nBern,2\n' });
  const scored = (city) => predict(['penguins', '-', '--format', 'jsonl'], `city,n\nOslo,1\n${city},2\n`);
  const { stdout, stderr } = await scored('Zürich'.normalize('NFD'));
  expect(jsonLines(stdout).map(({ index }) => index)).toEqual([2, 2]);
  expect(stderr).toMatch(/^Warning: column "town" holds .* the fit's "Zürich" .* unseen category.*\n/);
  expect((await scored('Zürich')).stderr).toMatch(/^Warning: column "city" .* in 1 row, such as "Oslo".*\n$/);
});

test('train warns of such a category too, where only the test rows hold it', async () => {
  const stages = [
    { type: 'StringIndexer', inputCol: 'city', outputCol: 'index', handleInvalid: 'keep' },
    { type: 'VectorAssembler', inputCols: ['index'], outputCol: 'features' },
    { type: 'DecisionTreeRegressor', labelCol: 'n' },
  ];
  const split = { weights: [0.75, 0.25], time: 'n' };
  const recipe = { source: { path: 'data.csv' }, clean: {}, stages, split, evaluate: [] };
  const cwd = project(recipe, { 'data.csv': 'city,n\nBern,1\nOslo,2\nBern,3\nBERN,4\n' });
  const { stderr } = await millrace(['train', 'recipe.json'], { cwd });
  expect(stderr).toContain('Warning: column "city" holds "BERN", which differs from the fit\'s "Bern"');
});
