import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../support/cli.js';
import { asScript, codeBlocks } from '../../support/markdown.js';

const pagesIn = (folder) =>
  readdirSync(root + folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);
const prose = (page) => readFileSync(join(root, page), 'utf8').replace(/^```.*?^```$/gms, '');
const anchors = (page) =>
  Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between pages leads somewhere', () => {
  const broken = ['README.md', ...pagesIn('docs'), ...pagesIn('examples')].flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(root, target)) || (anchor && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README's table lists every page", () => {
  expect(pagesIn('docs').filter((page) => !prose('README.md').includes(`](${page})`))).toEqual([]);
});

test("the README's commands for a checkout are those that CI and the tests run", () => {
  const [first] = codeBlocks('README.md');
  const commands = asScript([first])
    .replace(/ *#.*/g, '')
    .trim()
    .split(/ && |\n/);
  const runners = {
    'npm ci': '.ci/run',
    'npm start': 'test/unit/project/examples.test.ts',
    'npm run demo': 'test/integration/project/demo.test.ts',
    'npm test': '.ci/run',
  };
  expect(commands).toEqual(Object.keys(runners));
  for (const [command, file] of Object.entries(runners))
    expect(readFileSync(root + file, 'utf8')).toContain(command);
});
