/*
 * A hash of all that can change what a run computes: the code that its steps and threads import, the kernels, and the
 * locked versions of the packages that this code uses. Nobody keeps a list of those, so nobody can forget one.
 * The code is hashed as bundled, so comments, types, line ends and the project's path make no difference.
 */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ENTRIES } from './entries.js';

const COMPUTING = /^(activities|runtime|formats|ml)\//;
/** These only carry data and tasks. */
const CARRIERS = /^@(aws-sdk|temporalio)\//;

type Locked = Partial<Record<string, { version: string; dependencies?: Record<string, string> }>>;

/** Where Node finds a package from within the one at `from`. */
function placeOf(locked: Locked, name: string, from: string): string | undefined {
  const place = `${from && `${from}/`}node_modules/${name}`;
  if (place in locked) return place;
  return from
    ? placeOf(locked, name, from.slice(0, Math.max(0, from.lastIndexOf('/node_modules/'))))
    : undefined;
}

/** The packages with their versions, and likewise all that they depend on. */
function lockedVersions(root: string, names: readonly string[]): string[] {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')) as {
    packages: Locked;
  };
  const places = new Set(names.flatMap((name) => placeOf(packages, name, '') ?? []));
  for (const place of places) {
    const needed = Object.keys(packages[place]?.dependencies ?? {});
    for (const next of needed.flatMap((name) => placeOf(packages, name, place) ?? [])) places.add(next);
  }
  return Array.from(places, (place) => `${place}@${packages[place]?.version ?? ''}`).sort();
}

/** For the project at `root`, whose kernels must be compiled. */
export async function engineDigest(root: string): Promise<string> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ENTRIES.filter((entry) => COMPUTING.test(entry)).map((entry) => `./${entry}.ts`),
    // A report only shows what a run has computed. The digest cannot be part of itself.
    external: ['../report/*', '#engine-digest'],
    alias: { '#kernel-binary': './dist/ml/kernels/binary.js' },
    packages: 'external',
    bundle: true,
    platform: 'node',
    format: 'esm',
    minifyWhitespace: true,
    legalComments: 'none',
    outdir: 'unwritten',
    write: false,
    metafile: true,
  });
  const imported = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  const names = imported.flatMap((path) =>
    CARRIERS.test(path) ? [] : (/^(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const parts = [outputFiles.map(({ text }) => text), lockedVersions(root, names)];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}
