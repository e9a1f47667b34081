import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { loadModel, read } from '../../../index.js';
import { root, runScript, shell } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { penguinsRecipe } from '../../support/recipes.js';

async function printed(script, args = [], options = {}) {
  const { code, stdout, stderr } = await runScript(`examples/${script}`, args, options);
  expect([code, stderr]).toEqual([0, '']);
  return stdout;
}

const numberAfter = (label, text) => Number(new RegExp(`${label}\\W+(\\d[\\d.]*)`).exec(text)?.[1]);

test('the penguins example reports its metrics, and classifies the Gentoo', async () => {
  const { code, stdout } = await shell('npm start');
  expect(code).toBe(0);
  expect(stdout).toMatch(/Accuracy: 0\.\d+.*precision.*recall.*F1.*Adelie.*Gentoo.*Chinstrap.*weighted/s);
  expect(stdout).toContain('215 mm flippers: Gentoo');
});

test('the tree tells the penguins apart', async () => {
  const stdout = await printed('penguins/tree.ts');
  expect(stdout).toMatch(/DecisionTreeClassificationModel.*If \(/s);
  expect(numberAfter('accuracy', stdout)).toBeGreaterThan(0.9);
});

test('linear regression recovers the line that made its rows', async () => {
  const folder = temporaryFolder();
  const stdout = await printed('linear-regression.ts', [folder]);
  expect(stdout).toContain('y = 82.09·x1 + 35.03·x2 + 2.00');
  expect(
    ['RMSE on the test rows', 'MAE on the test rows', 'y is'].map(
      (label) => stdout.match(`${label}:? (\\d+.\\d+)`)[1],
    ),
  ).toEqual(['0.30', '0.24', '51.80']);
  expect((await loadModel(folder)).predict({ x1: 0, x2: 0 }).prediction).toBeCloseTo(2, 2);
});

test('the Titanic example reads "?" as missing, and judges its forest', async () => {
  const stdout = await printed('titanic/main.ts');
  expect(stdout).toMatch(
    /^1309 passengers.*age\W+double\W+263\W+29\.88.*precision.*recall.*true \\+ predicted/s,
  );
  expect(numberAfter('other passengers', stdout)).toBeGreaterThan(0.8);
});

test("the tour gives Spark's probabilities", async () => {
  const stdout = await printed('api-tour.ts');
  expect(stdout).toMatch(/^maxIter: .*\(default: 100, current: 10\)$/m);
  expect(stdout.match(/P\(class 0\) = .*/g)).toEqual([
    'P(class 0) = 0.05707, class 1',
    'P(class 0) = 0.92385, class 0',
    'P(class 0) = 0.10973, class 1',
  ]);
  expect(stdout).toContain('"Where is my invoice": billing\n"It crashes at start": a bug');
});

test('six classifiers each beat chance on the generated pages, and write what they predicted', async () => {
  const cwd = temporaryFolder();
  const stdout = await printed('web-pages/main.ts', [], { cwd });
  for (const name of ['logistic', 'tree', 'forest', 'gbt', 'bayes', 'svm']) {
    const [auc, accuracy] = stdout.match(`${name}\\W+([\\d.]+)\\W+([\\d.]+)`).slice(1).map(Number);
    expect(auc, name).toBeGreaterThan(0.7);
    const rows = await (await read(`${cwd}/.millrace/examples/web-pages/${name}.csv`)).collect();
    expect(rows.filter(({ label, prediction }) => label === prediction).length / rows.length).toBeCloseTo(
      accuracy,
      3,
    );
  }
});

test("the recipes' JSON Schema accepts the example, and refuses a misspelt param", () => {
  const schema = readFileSync(createRequire(root).resolve('millrace/recipe.schema.json'), 'utf8');
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(schema));
  expect(isValid(penguinsRecipe)).toBe(true);
  expect(isValid({ ...penguinsRecipe, stages: [{ type: 'LogisticRegression', maxIters: 1 }] })).toBe(false);
});
