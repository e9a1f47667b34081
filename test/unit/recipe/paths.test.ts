import { describe, expect, test } from 'vitest';
import { applyFilters } from '../../../recipe/cleaning.js';
import { featured } from '../../support/features.js';

const rows = [
  { n: 1, user: { id: 7, home: { city: 'Oslo' } }, items: [{ price: 2.5 }] },
  { n: 2, user: { id: null, home: { city: 'Rome' } }, items: [] },
];

async function cleaned(changes, tables = {}, given = rows) {
  const start = await featured(given, changes, tables);
  return applyFilters(start, start.clean).frame.collect();
}

const indexing = (inputCol) => [{ type: 'StringIndexer', inputCol, outputCol: 'user.id_index' }];

describe('a path in a recipe', () => {
  test.each([
    ['select', { clean: { select: ['user.id'] } }, 'user.id', [7, null]],
    ['rename', { clean: { rename: { 'items[0].price': 'price' } } }, 'price', [2.5, null]],
    ['cast', { clean: { cast: { 'user.id': 'string' } } }, 'user.id', ['7', null]],
    ['fillna', { clean: { fillna: { 'user.id': 0 } } }, 'user.id', [7, 0]],
    ['dropna', { clean: { dropna: ['user.id'] } }, 'n', [1]],
    ['filter', { clean: { filter: [{ column: 'user.home.city', equals: 'Rome' }] } }, 'n', [2]],
    ['where', { clean: { where: 'items[0].price > 2' } }, 'n', [1]],
    ['dropDuplicates', { clean: { dropDuplicates: ['user.id'] } }, 'user.id', [7, null]],
    ['split', { split: { weights: [1, 1], by: 'user.id' } }, 'user.id', [7, null]],
    ['a stage', { stages: indexing('user.home.city') }, 'user.home.city', ['Oslo', 'Rome']],
    [
      'an evaluator',
      { evaluate: [{ type: 'RegressionEvaluator', labelCol: 'user.id' }] },
      'user.id',
      [7, null],
    ],
    ['another case', { stages: indexing('User.ID') }, 'User.ID', [7, null]],
    [
      'select, in another case',
      { clean: { select: ['User.ID'], rename: { 'User.ID': 'id' } } },
      'id',
      [7, null],
    ],
    ['a selected root', { clean: { select: ['user'] }, stages: indexing('user.id') }, 'user.id', [7, null]],
    [
      'a rename below a selected root',
      { clean: { select: ['user'], rename: { 'user.id': 'id' } } },
      'id',
      [7, null],
    ],
    ['a renamed root', { clean: { rename: { user: 'u' }, fillna: { 'u.id': 0 } } }, 'u.id', [7, 0]],
    [
      'a renamed path',
      { clean: { rename: { 'user.home': 'h' } }, stages: indexing('h.city') },
      'h.city',
      ['Oslo', 'Rome'],
    ],
    [
      'a selected path',
      { clean: { select: ['user.home'] }, stages: indexing('user.home.city') },
      'user.home.city',
      ['Oslo', 'Rome'],
    ],
    [
      'an expression',
      { clean: { rename: { user: 'u' }, fillna: { 'u.id': 0 } }, features: { f: 'U.id + 1' } },
      'f',
      [8, 1],
    ],
    [
      'an expression, once the leaf is renamed',
      { clean: { rename: { 'user.id': 'id' } }, features: { f: 'user.id + id' } },
      'f',
      [14, null],
    ],
  ])('works in %s', async (_where, changes, column, values) => {
    expect((await cleaned(changes)).map((row) => row[column])).toEqual(values);
  });

  test("works in a lookup's by, key and take", async () => {
    const t = [{ who: { id: 7 }, facts: { tier: 'gold' } }];
    const f = { lookup: 't', by: 'user.id', key: 'who.id', take: 'facts.tier' };
    expect((await cleaned({ features: { f } }, { t })).map((row) => row.f)).toEqual(['gold', null]);
  });

  test('is read as a leaf, also by an expression under a renamed root', async () => {
    const { features, paths } = await featured(rows, {
      clean: { rename: { user: 'u' } },
      features: { f: 'u.home.city' },
    });
    expect([paths.columns, features.inputSchema.map(({ name }) => name)]).toEqual([
      ['user.home.city'],
      ['u.home.city'],
    ]);
  });

  test('tells apart keys that differ only in case', async () => {
    const features = { lower: "tags['a']", upper: "tags['A']" };
    expect(await cleaned({ features }, {}, [{ tags: { a: 1, A: 2 } }])).toMatchObject([
      { lower: 1, upper: 2 },
    ]);
  });

  test('gives way to a column of that very name', async () => {
    const recipe = { clean: { fillna: { 'user.id': 0 } }, features: { f: 'user.id + 1' } };
    expect(await cleaned(recipe, {}, [{ ...rows[0], 'user.id': 1 }])).toMatchObject([{ 'user.id': 1, f: 2 }]);
  });

  test.each([
    [{ clean: { dropna: ['user.idd'] } }, '"user" has no field "idd". Did you mean "id"?'],
    [{ clean: { select: ['n'], dropna: ['user.id'] } }, 'there is no column "user.id"'],
    [{ clean: { select: ['n'], rename: { 'user.id': 'id' } } }, 'there is no column "user.id"'],
    [{ clean: { rename: { user: 'u' }, dropna: ['user.id'] } }, 'there is no column "user.id"'],
    [{ features: { f: 'user.idd' } }, /^feature "f": [^]*"id"/],
  ])('is refused in %j', (changes, message) => expect(cleaned(changes)).rejects.toThrow(message));
});
