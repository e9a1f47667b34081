/* The programs in the manual and in the source's `@example` comments, and a project in which a reader would try them. */
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './cli.js';
import { blocksIn, codeBlocks, PAGES } from './markdown.js';

export const PROGRAM_LANGUAGES = ['ts', 'js'];

const sourceFiles = readdirSync(root, { withFileTypes: true })
  .filter(({ name }) => !/^(\.|(node_modules|dist|test)$)/.test(name))
  .flatMap((entry) =>
    entry.isDirectory()
      ? readdirSync(root + entry.name, { recursive: true }).map((name) => `${entry.name}/${name}`)
      : entry.name,
  )
  .filter((name) => name.endsWith('.ts'));

export const EXAMPLES = sourceFiles.flatMap((file) => {
  const text = readFileSync(root + file, 'utf8');
  return Array.from(text.matchAll(/@example\b(.*?)(?=@example|\*\/)/gs), ({ 1: comment, index }) => {
    const place = `${file}:${text.slice(0, index).split('\n').length}`;
    const [block] = blocksIn(comment.replace(/^ *\* ?/gm, ''));
    if (block?.language !== 'ts') throw new Error(`The @example at ${place} has no \`\`\`ts block.`);
    return { place, code: block.code };
  });
});

/** Each is a whole program. One may read a file that an earlier one wrote. */
export const SNIPPETS = [
  ...PAGES.flatMap((page) =>
    codeBlocks(page)
      .filter(({ language }) => PROGRAM_LANGUAGES.includes(language))
      .map(({ line, code }) => ({ place: `${page}:${line}`, code })),
  ),
  ...EXAMPLES,
];

/** These run among the integration tests, and all others among the unit tests. */
export const needsServers = ({ code }) => code.includes("from 'millrace/stream'");

/** A snippet states what a line prints in a comment at its end, or in the comments right below it. */
export function statedOutput(code: string) {
  const printing = /(?:console\.log|\.show)\(.*;(?: (\/\/.*))?\n((?:\/\/.*\n)*)/g;
  return Array.from(code.matchAll(printing), ([, beside, below]) => (beside ? `${beside}\n` : '') + below)
    .join('')
    .replace(/^\/\/ ?/gm, '');
}

/** Gives a folder the built package as npm would, by links, and the checkout's examples. */
export function linkPackage(project: string) {
  mkdirSync(join(project, 'node_modules/.bin'), { recursive: true });
  const links = {
    'node_modules/millrace': '',
    'node_modules/zod': 'node_modules/zod',
    'node_modules/@types': 'node_modules/@types',
    examples: 'examples',
  };
  for (const [link, target] of Object.entries(links)) symlinkSync(root + target, join(project, link));
  const command = `#!/bin/sh\nexec '${process.execPath}' '${root}dist/cli/main.js' "$@"\n`;
  writeFileSync(join(project, 'node_modules/.bin/millrace'), command, { mode: 0o755 });
  return project;
}
