import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readRecipeFile } from '../../../recipe/recipe-file.js';
import { temporaryFolder } from '../../support/folder.js';

const read = (content) => readRecipeFile(join(temporaryFolder({ recipe: content }), 'recipe'));

const recipe = {
  name: 'm',
  stages: [{ type: 'VectorAssembler', inputCols: ['体重'], outputCol: 'features' }],
};
const yaml =
  '# A model\nname: m\nstages:\n  - type: VectorAssembler\n    inputCols: [体重]\n    outputCol: features\n';

it.each([yaml, JSON.stringify(recipe, null, '\t')])('reads %j however it is saved', async (text) => {
  const expected = await read(JSON.stringify(recipe));
  const marked = `\ufeff${text.replaceAll('\n', '\r\n')}`;
  for (const saved of [marked, Buffer.from(marked, 'utf16le'), text.replaceAll('\n', '\r')])
    expect(await read(saved)).toEqual(expected);
});

it.each(['', '\ufeff\r\n', '# to do\n'])('says that %j is empty', (text) =>
  expect(read(text)).rejects.toThrow('recipe is empty'),
);
