import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../support/cli.js';

const MOST_FILES = 25;
const architecture = readFileSync(`${root}docs/architecture.md`, 'utf8');
const folders = Array.from(architecture.matchAll(/^\| `(\w+)` +\|/gm), ([, folder]) => folder);
const sources = folders.flatMap((folder) =>
  readdirSync(root + folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name}`),
);

function grouped(pairs) {
  const groups = new Map();
  for (const [key, value] of pairs) groups.set(key, new Set(groups.get(key)).add(value));
  return [...groups];
}

test('no folder has more files side by side than can be taken in', () => {
  expect(folders).toContain('ml');
  const crowded = grouped(sources.map((file) => [dirname(file), file])).filter(
    ([, { size }]) => size > MOST_FILES,
  );
  expect(crowded.map(([folder]) => folder)).toEqual([]);
});

// A kernel and its wrapper may share a name, since they are one thing.
test('an exported name has one meaning', () => {
  const exported = /^export (?:async |abstract |declare )*(?:function\*?|class|const|interface|type) (\w+)/gm;
  const names = sources
    .filter((file) => !file.startsWith('ml/kernels/assembly/'))
    .flatMap((file) =>
      Array.from(readFileSync(root + file, 'utf8').matchAll(exported), ([, name]) => [name, file]),
    );
  expect(grouped(names).filter(([, { size }]) => size > 1)).toEqual([]);
});

test('every path that the architecture page names exists', () => {
  const named = Array.from(architecture.matchAll(/`((?:\w+\/)+[\w./-]+)`/g), ([, path]) => path);
  expect(named.filter((path) => !existsSync(root + path) && !path.startsWith('millrace/'))).toEqual([]);
});
