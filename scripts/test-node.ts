/*
 * Runs the unit tests and the main path on the newest Node, or else the command that is given. Node comes from npm, into
 * the cache: as a dependency it would take the place of `node` in every npm script.
 */
import { spawnSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { cached } from '../infra/local-stack/cache.js';
import { run } from '../infra/local-stack/run.js';

const VERSION = '26.10.0';
const BIN = 'node_modules/node/bin';
/** The unit tests run `npm start`. The demo trains on Temporal and S3, and scores from Kafka. */
const CHECKS = [
  ['npm', 'run', 'test:unit'],
  [
    'npx',
    'vitest',
    'run',
    '--project',
    'integration',
    '--project',
    'full',
    'demo.test',
    'local-stack/warnings.test',
    'stream/lambda.test',
  ],
];

const entry = { name: 'node', pins: [VERSION], proof: `${BIN}/node` };
const folder = await cached(entry, { progress: console.error }, async (cwd) => {
  // Its install script fetches the binary for this platform, from the same registry.
  const manifest = { private: true, dependencies: { node: VERSION }, allowScripts: { node: true } };
  await writeFile(join(cwd, 'package.json'), JSON.stringify(manifest));
  await run('npm', ['install', '--no-audit', '--no-fund'], { cwd });
});

const env = {
  ...process.env,
  PATH: [join(folder, BIN), process.env.PATH].join(delimiter),
  // Tests compare what commands print, so a warning fails them, and this shows where it came from.
  NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --trace-warnings --trace-deprecation`,
};
const found = (await run('node', ['--version'], { env })).trim();
if (found !== `v${VERSION}`) throw new Error(`Expected Node ${VERSION} in ${folder}, and found ${found}.`);
console.error(`On Node ${VERSION}`);

const given = process.argv.slice(2);
for (const [command, ...args] of given.length > 0 ? [given] : CHECKS)
  if (spawnSync(command, args, { env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
