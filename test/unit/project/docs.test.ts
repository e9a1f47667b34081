import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../support/cli.js';
import { asScript, codeBlocks, PAGES, pagesIn } from '../../support/markdown.js';

const prose = (page) => readFileSync(join(root, page), 'utf8').replace(/^```.*?^```$/gms, '');
const anchors = (page) =>
  Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between pages leads somewhere', () => {
  const broken = PAGES.flatMap((page) =>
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

test.each(pagesIn('docs/guides'))('%s opens with an example, and leads to the reference', (page) => {
  const text = readFileSync(root + page, 'utf8');
  expect(text.split('\n## ')[0]).toContain('\n```');
  expect(text).toContain('](../reference/');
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
    'npm run demo': 'test/full/project/demo.test.ts',
    'npm test': '.ci/run',
    'npm run test:full': 'package.json',
  };
  expect(commands).toEqual(Object.keys(runners));
  for (const [command, file] of Object.entries(runners))
    expect(readFileSync(root + file, 'utf8')).toContain(
      file === 'package.json' ? `"${command.split(' ').at(-1)}":` : command,
    );
});
