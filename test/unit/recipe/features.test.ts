import { describe, expect, it } from 'vitest';
import { lookupTablesOf } from '../../../recipe/features.js';
import { parseRecipe, parseRecipeForPreview } from '../../../recipe/recipe.js';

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
    [['x'], 'features.f cannot be ["x"]'],
  ])('refuse %j', (f, message) => expect(() => parse({ f })).toThrow(message));
});
