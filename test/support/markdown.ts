import { readdirSync, readFileSync } from 'node:fs';
import { root } from './cli.js';

export const pagesIn = (folder: string) =>
  readdirSync(root + folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`)
    .sort();

export const PAGES = ['README.md', ...pagesIn('docs'), ...pagesIn('examples')];

/** A text's fenced blocks, in order. `file` is the name that the text before a block says to save it as. */
export function blocksIn(text: string) {
  const fenced =
    /(?:as `(?<file>[^`]+)`:\n\n)?^(?<indent> *)```(?<language>\w*)\n(?<code>.*?)^\k<indent>```$/gms;
  return Array.from(text.matchAll(fenced), ({ groups: { file, language, code }, index }) => ({
    file,
    language,
    code,
    line: text.slice(0, index).split('\n').length,
  }));
}

export const codeBlocks = (page: string) => blocksIn(readFileSync(root + page, 'utf8'));

/** The pieces of code in each column of a page's tables that has one of these headings. */
export function codeInColumns(page: string, headings: string[]) {
  const tables = readFileSync(root + page, 'utf8').match(/(^\|.*\n)+/gm) ?? [];
  return tables.flatMap((table) => {
    const [head, ...rows] = table
      .trim()
      .split('\n')
      .map((row) => row.split(/(?<!\\)\|/));
    const column = head.findIndex((heading) => headings.includes(heading.trim()));
    if (column < 0) return [];
    return rows.flatMap((cells) => Array.from(cells[column].matchAll(/`([^`]+)`/g), ([, code]) => code));
  });
}

/** One script that does what a reader of the blocks would. */
export const asScript = (blocks) =>
  blocks.map(({ file, code }) => (file ? `cat > ${file} <<'END'\n${code}END\n` : code)).join('');
