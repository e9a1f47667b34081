import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scheduledJob } from '../../../cli/schedule/job.js';
import { temporaryFolder } from '../../support/folder.js';
import { sizedRecipe } from '../../support/models.js';

const recipeWith = (source) =>
  join(temporaryFolder({ 'recipe.json': JSON.stringify(sizedRecipe({ source })) }), 'recipe.json');

test.each([
  [undefined],
  [{ path: 'sample.csv' }],
  [{ path: 's3://bucket/sample.csv' }],
  [{ topic: 'sample' }],
])(
  "a schedule's --data outlasts an update of its recipe, until that has another source than %j",
  async (source) => {
    const earlier = await scheduledJob({ recipe: recipeWith(source), data: ['s3://bucket/all'] });
    const updated = async (now) => (await scheduledJob({ recipe: recipeWith(now) }, earlier)).location;
    expect(await updated(source)).toBe('s3://bucket/all');
    expect(await updated({ path: 's3://bucket/other' })).toBe('s3://bucket/other');
  },
);

test("--no-data goes back to the recipe's source, or says why it cannot", async () => {
  const cleared = async (source, flags) => {
    const earlier = await scheduledJob({ recipe: recipeWith(source), data: ['s3://bucket/all'] });
    return (await scheduledJob({ data: false, ...flags }, earlier)).location;
  };
  const own = { path: 's3://bucket/own' };
  expect(await cleared(own)).toBe(own.path);
  expect(await cleared(own, { recipe: recipeWith(own) })).toBe(own.path);
  expect(await cleared({ topic: 'labelled' })).toMatch(/labelled$/);
  await expect(cleared(undefined)).rejects.toThrow('names no data');
  await expect(cleared({ path: 'sample.csv' })).rejects.toThrow('Give --recipe too');
});
