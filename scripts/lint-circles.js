/*
 * A lint rule against circles of imports, types and dynamic imports included. An import counts between the two things
 * that sit side by side where its paths part: ml/tree/a.ts importing ml/frame/b.ts is ml/tree importing ml/frame. It is
 * refused if a way leads back. That one test finds circles of files and circles of folders, at any depth.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { posix, relative, sep } from 'node:path';
import ts from 'typescript';

const slashed = (path) => path.split(sep).join('/');

/** The neighbours that an import joins. Undefined for a package. */
function edgeOf(file, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
  const paths = [file.split('/'), target.split('/')];
  const depth = paths[0].findIndex((part, i) => part !== paths[1][i]);
  const [from, to] = paths.map((parts) => parts.slice(0, depth + 1).join('/'));
  return { from, to, file, target };
}

const importsIn = (text) => ts.preProcessFile(text).importedFiles;

/** Every import in the folders, by where it counts from. */
function readEdges(root, folders) {
  const edges = new Map();
  const files = folders.flatMap((folder) =>
    readdirSync(`${root}/${folder}`, { recursive: true }).map((name) => `${folder}/${slashed(name)}`),
  );
  for (const file of files.filter((name) => name.endsWith('.ts'))) {
    for (const { fileName } of importsIn(readFileSync(`${root}/${file}`, 'utf8'))) {
      const edge = edgeOf(file, fileName);
      if (edge) edges.set(edge.from, [...(edges.get(edge.from) ?? []), edge]);
    }
  }
  return edges;
}

/** The shortest run of imports from one place to another. */
function wayBetween(edges, start, end) {
  const ways = new Map([[start, []]]);
  for (const [place, way] of ways) {
    if (place === end) return way;
    for (const edge of edges.get(place) ?? []) if (!ways.has(edge.to)) ways.set(edge.to, [...way, edge]);
  }
  return undefined;
}

/** An editor keeps its linter running, so what was read from the disk must not last. */
const FRESH_MS = 20_000;

export function noCircles(root, folders) {
  let known = { at: -Infinity };
  function check(context) {
    const { filename, sourceCode } = context;
    if (Date.now() - known.at > FRESH_MS) known = { edges: readEdges(root, folders), at: Date.now() };
    for (const { fileName, pos } of importsIn(sourceCode.text)) {
      const edge = edgeOf(slashed(relative(root, filename)), fileName);
      const way = edge && wayBetween(known.edges, edge.to, edge.from);
      if (!way) continue;
      const back = way.map(({ file, target }) => `${file} imports ${target}`).join(', and ');
      const message = `${edge.from} and ${edge.to} import each other: ${back}. Move what they share below both.`;
      context.report({ loc: sourceCode.getLocFromIndex(pos), message });
    }
  }
  return {
    meta: { type: 'problem', schema: [] },
    create: (context) => ({ Program: () => check(context) }),
  };
}
