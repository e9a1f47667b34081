/*
 * What users' programs rely on, as snapshots. After adding to it, run `npm run snapshots`. A line that has gone or
 * changed is a break, unless what the old line allowed still works.
 */
import { expect, test } from 'vitest';
import { createProgram } from '../../../cli/program.js';
import { STAGES } from '../../../ml/catalogue/catalogue.js';
import { apiText } from '../../promises/api.js';
import { functionReference } from '../../promises/function-reference.js';
import { recipeKeys } from '../../promises/json-schema.js';
import { stageReference } from '../../promises/stage-reference.js';

function usage(command, parents = []) {
  const path = [...parents, command.name()];
  const detail = ({ argChoices, defaultValue }) =>
    (argChoices ? ` of ${argChoices.join('|')}` : '') +
    (defaultValue === undefined ? '' : ` = ${JSON.stringify(defaultValue)}`);
  const args = command.registeredArguments.map((each) => {
    const name = each.name() + (each.variadic ? '...' : '');
    return (each.required ? `<${name}>` : `[${name}]`) + detail(each);
  });
  return [
    [...path, ...args].join(' '),
    ...command.options
      .map((each) => `  ${each.flags}${detail(each)}${each.mandatory ? ' (required)' : ''}`)
      .sort(),
    ...command.commands.flatMap((inner) => usage(inner, path)),
  ];
}

test('the exported API is as promised', async () => {
  await expect(apiText()).toMatchFileSnapshot('../../promises/api.txt');
});

test("the commands' arguments and flags are as promised", async () => {
  await expect(`${usage(createProgram()).join('\n')}\n`).toMatchFileSnapshot('../../promises/commands.txt');
});

test("a recipe's keys are as promised", async () => {
  await expect(`${recipeKeys().join('\n')}\n`).toMatchFileSnapshot('../../promises/recipe.txt');
});

test('the stage reference has every stage, and is not stale', async () => {
  const page = stageReference();
  expect(STAGES.filter(({ name }) => !page.includes(`\n### ${name}\n`))).toEqual([]);
  await expect(page).toMatchFileSnapshot('../../../docs/reference/stages.md');
});

test('the reference of functions is not stale', async () => {
  await expect(functionReference()).toMatchFileSnapshot('../../../docs/reference/functions.md');
});
