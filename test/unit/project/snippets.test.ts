/* The manual's code and the `@example` comments: compiled against the built types, run, and held to what they say they print. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import * as millrace from '../../../index.js';
import { parseRecipe } from '../../../recipe/recipe.js';
import { root, shell, startNode } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { asScript, codeBlocks, codeInColumns, PAGES } from '../../support/markdown.js';
import {
  linkPackage,
  needsServers,
  PROGRAM_LANGUAGES,
  SNIPPETS,
  statedOutput,
} from '../../support/snippets.js';

const blocks = PAGES.flatMap((page) =>
  codeBlocks(page).map((block) => ({ ...block, place: `${page}:${block.line}` })),
);

/** The names that the expressions in the manual's tables take for granted. */
const TABLE_CONTEXT = `import { ${Object.keys(millrace).join(', ')} } from 'millrace';
const frame = Frame.fromRows([0, 1, 2, 3].map((a) => ({ a, features: [a], label: a % 2, weight: 1 })));
const lr = new LogisticRegression();
const pipeline = new Pipeline({ stages: [lr] });
const model = await pipeline.fit(frame);
const scored = model.transform(frame);
const [labelCol, predictionCol, weightCol] = ['label', 'prediction', 'weight'];
const statement = 'SELECT * FROM __THIS__';
const { randint } = hp;
let path = '';
`;

/** One program of a page's expressions. A loader reads what the line before it wrote, and `read` the penguins. */
function tableProgram(page: string) {
  const expressions = codeInColumns(page, ['Millrace', 'In code']);
  const lines = expressions.map((code, i) => {
    const path = code.includes('read(') ? 'penguins.csv' : code.includes('save') && `saved-${i}`;
    return `${path ? `path = '${path}'; ` : ''}void (${code});\n`;
  });
  return lines.length > 0 ? [{ place: `${page}, its tables`, code: TABLE_CONTEXT + lines.join('') }] : [];
}

test('every snippet compiles strictly, runs, and prints what it states', async () => {
  const tables = PAGES.filter((page) => /^docs\/(guides|reference)\//.test(page)).flatMap(tableProgram);
  expect(tables.map(({ code }) => code).join()).toContain('frame.filter');
  const snippets = [...SNIPPETS, ...tables].map((each) => ({
    ...each,
    name: each.place.replace(/\W+/g, '-'),
  }));
  const saved = blocks.filter(({ file }) => file).map(({ file, code }) => [file, code]);
  const cwd = linkPackage(temporaryFolder(Object.fromEntries(saved)));
  for (const { name, code } of snippets) writeFileSync(join(cwd, `${name}.mts`), code);

  const flags = '--strict --skipLibCheck --module nodenext --target es2023 --types node'.split(' ');
  const tsc = [
    `${root}node_modules/typescript-native/bin/tsc`,
    ...flags,
    ...snippets.map(({ name }) => `${name}.mts`),
  ];
  const [compiled, guide] = await Promise.all([
    startNode(tsc, { cwd }).finished,
    // It leaves the file and the model that later pages speak of.
    shell(asScript(codeBlocks('docs/guides/first-model.md')), { cwd }),
  ]);
  expect(compiled).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(guide.code, guide.stderr).toBe(0);

  const local = snippets.filter((snippet) => !needsServers(snippet));
  const files = local.map(({ name }) => `${name}.mjs`);
  const { stdout, ...ending } = await startNode([`${root}test/support/run-snippets.js`, ...files], {
    cwd,
    env: { FORCE_COLOR: '0' },
  }).finished;
  const printed = stdout.split('\0');
  for (const [i, { place, code }] of local.entries()) expect.soft(printed[i], place).toBe(statedOutput(code));
  expect(ending).toEqual({ code: 0, stderr: '' });
});

test('no block escapes these checks by the name of its language', () => {
  const known = [...PROGRAM_LANGUAGES, 'yaml', 'sh', 'python', 'json', 'jsonc', 'csv', 'text', ''];
  const programs = blocks.filter(({ code }) => /^import .* from '/m.test(code));
  expect(programs.filter(({ language }) => !PROGRAM_LANGUAGES.includes(language))).toEqual([]);
  expect(blocks.filter(({ language }) => !known.includes(language))).toEqual([]);
});

/** What a part of a recipe may leave out. */
const REST_OF_RECIPE = {
  name: 'example',
  stages: [{ type: 'LogisticRegression' }, { type: 'DecisionTreeClassifier' }],
  evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'accuracy' }],
};

test.each(blocks.filter(({ language }) => language === 'yaml'))(
  '$place is a valid recipe, or a part of one',
  ({ place, file, code }) => {
    expect(() => parseRecipe({ ...(!file && REST_OF_RECIPE), ...parse(code) }, place)).not.toThrow();
  },
);
