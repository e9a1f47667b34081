import { expect, test } from 'vitest';
import { millrace } from '../../support/cli.js';
import { order } from '../../support/nested.js';
import { jsonLines, project } from '../../support/recipes.js';

test('keeps features and paths, and tells of unknown keys and of fields that no row has', async () => {
  const cwd = project(
    {
      source: { path: 'orders.jsonl' },
      clean: { select: ['user.home.city', 'user.age', 'id', 'outcome.spend'], fillna: { 'user.age': 50 } },
      features: {
        bonus: { lookup: 'cities.csv', by: 'user.home.city', key: 'city', take: 'bonus' },
        next: 'id + 1',
      },
      stages: [
        { type: 'VectorAssembler', inputCols: ['user.age', 'bonus'], outputCol: 'features' },
        { type: 'LinearRegression', labelCol: 'outcome.spend' },
      ],
      evaluate: [],
    },
    {
      'orders.jsonl': Array.from({ length: 40 }, (_, i) => JSON.stringify(order(i))).join('\n'),
      'cities.csv': 'city,bonus\nOslo,0\nLima,1\n',
    },
  );
  const trained = await millrace(['train', 'recipe.json'], { cwd });
  expect(trained.code, trained.stderr).toBe(0);
  const input = ['Lima', 'Bern']
    .map((city) => JSON.stringify({ id: 4, user: { home: { city } } }))
    .join('\n');
  const predict = (keep) =>
    millrace(['predict', 'penguins', '-', '--format', 'jsonl', '--keep', keep], { cwd, input });

  const [{ stdout, stderr }, refused] = await Promise.all(
    ['bonus,next,id,user.home.city', 'nxt'].map(predict),
  );
  expect(jsonLines(stdout)).toMatchObject([
    { bonus: 1, next: 5, 'user.home.city': 'Lima', error: null },
    { prediction: null, 'user.home.city': 'Bern' },
  ]);
  expect(stderr).toContain('feature "bonus" is missing in 1 row whose key its table lacks, such as "Bern"');
  expect(stderr).toContain('column "user.age" is missing in every row: "user" has no field "age"');
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean "next"?') });
});
