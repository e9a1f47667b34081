import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { locationsOf } from '../../../recipe/locations.js';
import { parseRecipeForPreview } from '../../../recipe/recipe.js';

const recipeOf = (source, features) => parseRecipeForPreview({ name: 'm', source, features }, 'r.yaml');
const tablesAt = (recipe, ...data) =>
  Object.fromEntries(locationsOf(recipe, 's3://bucket/recipes/r.yaml', data).tables);
const query = (tables) => ({ duckdb: 'SELECT 1', tables });

test('every table is found from the recipe', () => {
  const lookup = { lookup: './m.csv', by: 'k', take: 'v' };
  expect(tablesAt(recipeOf(query({ a: '../data/*.csv', b: { topic: 't' } }), { f: lookup }))).toEqual({
    'source.tables.a': 's3://bucket/data/*.csv',
    'source.tables.b': 'kafka://t',
    'lookup ./m.csv': 's3://bucket/recipes/m.csv',
  });
});

test("--data replaces a query's table, which it must name where there are several", () => {
  const [one, two] = [{ a: 'a.csv' }, { a: 'a.csv', other: 'b.csv' }].map((tables) =>
    recipeOf(query(tables)),
  );
  expect(tablesAt(one, 'day=1')).toEqual({ 'source.tables.a': resolve('day=1') });
  expect(Object.values(tablesAt(two, 'other=-', 'a=s3://b/x'))).toEqual(['s3://b/x', '-']);
  expect(() => tablesAt(two, 'x.csv')).toThrow('as in --data a=PATH');
  expect(() => tablesAt(two, 'othr=x.csv')).toThrow('no table "othr". Did you mean "other"?');
});

test.each([
  [{ tables: { a: 'a.csv' } }, 'takes tables only with duckdb'],
  [{ ...query({}), delimiter: ';' }, 'takes nothing but tables beside duckdb'],
  [query({ a: { delimiter: ';' } }), 'source.tables.a needs a path or a topic'],
  [query({ a: { path: 'a', topic: 'a' } }), 'source.tables.a takes a path or a topic, not both'],
])('refuses the source %j', (source, message) => expect(() => recipeOf(source)).toThrow(message));
