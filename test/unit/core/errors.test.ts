import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CorruptError, InputError, loadModel, loadPipeline, read } from '../../../index.js';
import { parseRecipe } from '../../../recipe/recipe.js';
import { temporaryFolder } from '../../support/folder.js';

test.each([read, loadModel, loadPipeline])(
  'a wrong location is an InputError that names it once: %o',
  async (open) => {
    const location = join(temporaryFolder(), 'nope');
    const error = await open(location).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message.split(location)).toHaveLength(2);
  },
);

test('a damaged model is a CorruptError', async () => {
  await expect(loadModel(temporaryFolder({ 'manifest.json': '{' }))).rejects.toThrow(CorruptError);
});

test.each([
  [{ stages: [{ type: 'Zzz' }] }, /^(?!.*Evaluator).*Choose from "Binarizer"/],
  [{ stages: [{ type: 'RegressionEvaluatr' }] }, /^(?!.*Evaluator)/],
  [{ evaluate: [{ type: 'Zzz' }] }, /no evaluator "Zzz". Choose from ("\w+Evaluator"(, |\.$))+/],
])('an unknown type is offered only those that fit its place: %j', (changes, message) => {
  const recipe = { name: 'n', stages: [{ type: 'LogisticRegression' }], ...changes };
  expect(() => parseRecipe(recipe, 'recipe')).toThrow(message);
});
