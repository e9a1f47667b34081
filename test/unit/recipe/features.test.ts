import { describe, expect, it } from 'vitest';
import { Frame } from '../../../index.js';
import { fingerprint } from '../../../ml/catalogue/encoding.js';
import { lookupTablesOf } from '../../../recipe/features.js';
import { parseRecipe, parseRecipeForPreview } from '../../../recipe/recipe.js';
import { featured } from '../../support/features.js';

const parse = (features, rest = {}) => parseRecipeForPreview({ name: 'm', features, ...rest }, 'r.yaml');
const shop = { lookup: 'shops.csv', by: 'shop', take: 'kind' };

describe("a recipe's features", () => {
  it('need no stages for a preview, but do for training', () => {
    const recipe = { name: 'm', features: { one: 1, yes: true, twice: 'x * 2' } };
    expect(parseRecipeForPreview(recipe, 'r.yaml')).toMatchObject({ ...recipe, stages: [] });
    expect(() => parseRecipe(recipe, 'r.yaml')).toThrow('stages is required');
  });

  it('list each table once for each way of reading it, whatever their order', () => {
    const typed = { ...shop, columnTypes: { shop: 'string' } };
    const features = { c: shop, a: typed, b: { ...shop, take: 'size' }, d: 'x' };
    const tables = [
      { path: 'shops.csv', options: { columnTypes: { shop: 'string' } } },
      { path: 'shops.csv', options: {} },
    ];
    expect(lookupTablesOf(parse(features))).toEqual(tables);
    expect(lookupTablesOf(parse(Object.fromEntries(Object.entries(features).reverse())))).toEqual(tables);
  });

  it.each([
    [
      { lookup: 'shops.csv', by: 'shop', tkae: 'kind' },
      'features.f: "tkae" is not a known key. Did you mean "take"?',
    ],
    [{ lookup: 'shops.csv', take: 'kind' }, 'features.f.by is required'],
    [{ ...shop, key: ['a', 'b'] }, 'features.f must name as many columns in key as in by.'],
    ['1 +* 2', /^r\.yaml: feature "f": .*\n.*1 \+\* 2\n +\^/],
    ['F * 2', 'feature "f" uses itself'],
    [['x'], 'features.f cannot be ["x"]'],
  ])('refuse %j', (f, message) => expect(() => parse({ f })).toThrow(message));
});

describe('features', () => {
  it('use each other in any order, after the column rules', async () => {
    const features = { a: 'B + z', b: 'z * 2', z: 'y + 1', yes: true, half: 0.5 };
    const clean = { rename: { x: 'y' }, fillna: { y: 9 } };
    const rows = [{ x: 1 }, { x: null }];
    const made = await featured(rows, { clean, features });
    expect(await made.frame.collect()).toEqual([
      { y: 1, z: 2, b: 4, a: 6, yes: true, half: 0.5 },
      { y: 9, z: 10, b: 20, a: 30, yes: true, half: 0.5 },
    ]);
    const reversed = await featured(rows, {
      clean,
      features: Object.fromEntries(Object.entries(features).reverse()),
    });
    expect(fingerprint(reversed.features)).toBe(fingerprint(made.features));
  });

  it('show a cycle, and a bad condition, when the recipe is read', () => {
    expect(() => parse({ a: 'b', b: 'c + 1', c: { ...shop, by: 'd' }, d: 'b' })).toThrow(
      '"b" → "c" → "d" → "b"',
    );
    expect(() => parse({ a: 1, A: 2 })).toThrow('"A" and "a" cannot be told apart');
    expect(() => parse({}, { clean: { where: 'a >' } })).toThrow(/^r\.yaml: clean: where: [^]*\^/);
  });

  it.each([
    [{ features: { X: 1 } }, 'feature "X" has the name of the column "x"'],
    [{ features: { f: 'x[0]' } }, /^feature "f": [^]*\^/],
  ])('refuse %j once the columns are known', (changes, message) =>
    expect(featured([{ x: 1 }], changes)).rejects.toThrow(message),
  );

  it("give training's values, whatever types a later frame has", async () => {
    const features = { text: 'cast(x as string)', same: "code = '7'" };
    const { features: stage } = await featured([{ x: 1.5, code: 'A1' }], { features });
    for (const row of [
      { x: 2, code: 7 },
      { x: '2', code: '7' },
    ])
      expect(await stage.transform(Frame.fromRows([row])).collect()).toEqual([
        { ...row, text: '2.0', same: true },
      ]);
    await expect(stage.transform(Frame.fromRows([{ x: 'two', code: '7' }])).collect()).rejects.toThrow(
      'column "x" holds "two"',
    );
  });
});
