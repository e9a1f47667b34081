/* What one engine stored must not pass for another's work. */
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { reopen } from '../../../cli/runs/retry.js';
import { runEmbedded } from '../../../cli/training/local-run.js';
import { RunProgress } from '../../../cli/training/run-progress.js';
import { SetupError } from '../../../core/errors.js';
import { engineVersion } from '../../../infra/version.js';
import { journalOf } from '../../../runtime/journal.js';
import { engineDigest } from '../../../scripts/engine-digest.js';
import { openDataset } from '../../../store/datasets/datasets.js';
import { liveVersion } from '../../../store/models/live.js';
import { promote, rollBack } from '../../../store/models/promotion.js';
import { findVersion } from '../../../store/models/versions.js';
import { listRuns } from '../../../store/runs/runs.js';
import { readSteps } from '../../../store/runs/steps.js';
import { root } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { MemoryStore } from '../../support/memory-store.js';
import { sizedRows, sizedStages, trainIn } from '../../support/models.js';
import { failing } from '../../support/write-faults.js';

const engine = vi.hoisted(() => ({ digest: 'old' }));
vi.mock('#engine-digest', () => ({
  get ENGINE_DIGEST() {
    return engine.digest;
  },
}));
vi.mock('../../../infra/version.js', async (original) => ({
  ...(await original()),
  get ENGINE_DIGEST() {
    return engine.digest;
  },
}));
const upgrade = () => (engine.digest = 'new');
afterEach(() => void (engine.digest = 'old'));

const scheduled = (store, changes, rows) => trainIn(store, changes, { ifChanged: true, rows });
const warningsOf = async (store, { runId }) =>
  (await readSteps(store, runId)).flatMap(({ warnings = [] }) => warnings);

test('the digest follows the code that computes and its packages, and nothing else', async () => {
  const copy = temporaryFolder();
  const parts = 'activities core formats infra ml recipe report runtime store';
  for (const part of `${parts} package.json package-lock.json tsconfig.json dist/ml/kernels`.split(' '))
    cpSync(join(root, part), join(copy, part), { recursive: true });
  let digest = await engineDigest(copy);
  expect(readFileSync(`${root}dist/infra/engine-digest.js`, 'utf8')).toContain(`'${digest}'`);
  const hasChanged = async () => digest !== (digest = await engineDigest(copy));
  const edit = (file, change) =>
    writeFileSync(join(copy, file), change(readFileSync(join(copy, file), 'utf8')));
  const bump = (name) =>
    edit('package-lock.json', (text) =>
      text.replace(new RegExp(`("node_modules/${name}": {\\s+"version": ")`), '$19'),
    );

  edit('formats/read.ts', (text) => `// A comment.\n${text}type Unused = 1;\n`.replaceAll('\n', '\r\n'));
  appendFileSync(join(copy, 'report/write.ts'), 'console.log(1);');
  for (const name of ['vitest', 'commander', '@aws-sdk/client-s3']) bump(name);
  expect(await hasChanged()).toBe(false);

  for (const file of [
    'formats/read-file.ts',
    'formats/csv/thread-main.ts',
    'activities/split.ts',
    'ml/tree/model/tree.ts',
    'dist/ml/kernels/binary.js',
  ]) {
    appendFileSync(join(copy, file), 'console.log(1);');
    expect(await hasChanged(), file).toBe(true);
  }
  // The second is needed only by another package.
  for (const name of ['hyparquet', 'safer-buffer']) {
    bump(name);
    expect(await hasChanged(), name).toBe(true);
  }
});

test('a new engine reads the data again, makes one version, and still knows the same test rows', async () => {
  const store = new MemoryStore();
  const recipe = {
    split: { weights: [0.7, 0.3], seed: 1 },
    promote: { metric: 'accuracy', maxWorseThanLive: 0 },
  };
  await scheduled(store, recipe);
  await journalOf(store, 'some').write('fit@1', 1);
  upgrade();
  const second = await scheduled(store, recipe);
  expect(second).toMatchObject({ version: 2, live: true, comparison: { liveVersion: 1 } });
  expect(await warningsOf(store, second)).toEqual([]);
  expect(await scheduled(store, recipe)).toMatchObject({ version: 2, unchanged: true });
  expect(await journalOf(store, 'some').names()).toEqual([]);

  const [before, after] = await Promise.all([1, 2].map((version) => findVersion(store, 'm', version)));
  expect(new Set([before, after].flatMap(({ datasets }) => Object.values(datasets))).size).toBe(6);
  expect(await (await openDataset(store, { id: before.datasets.source })).count()).toBe(300);
});

test.each([
  ['a rollback', (store) => rollBack(store, 'm')],
  ['the promotion of an older one', (store) => promote(store, 'm', 1)],
])('an upgrade does not bring back a version that was left by %s', async (_, leave) => {
  const [store, shallow] = [new MemoryStore(), { stages: sizedStages(['size'], { maxDepth: 0 }) }];
  await scheduled(store);
  await scheduled(store, shallow);
  await leave(store);
  upgrade();
  const held = expect.stringContaining('repeats version 2, which was rolled back');
  expect(await scheduled(store, shallow)).toMatchObject({ version: 3, live: false, held });
  expect(await scheduled(store, shallow)).toMatchObject({ version: 3, unchanged: true });
  expect(await liveVersion(store, 'm')).toBe(1);
  expect(await scheduled(store, shallow, sizedRows(400))).toMatchObject({ version: 4, live: true });
});

async function retriedAfterUpgrade(failingKey) {
  const store = new MemoryStore();
  const closed = failing(store, failingKey, { lasts: 'for good' }, new SetupError('closed'));
  await expect(trainIn(closed)).rejects.toThrow('closed');
  upgrade();
  const [{ runId }] = await listRuns(store, { limit: 1 });
  const progress = new RunProgress({ begin() {}, update() {}, stop() {} });
  const result = await runEmbedded(await reopen(store, runId), {
    progress,
    signal: new AbortController().signal,
  });
  return { store, result, version: await findVersion(store, 'm', 1) };
}

test("a retry after an upgrade uses none of the old engine's results", async () => {
  const { store, result, version } = await retriedAfterUpgrade('models/m/versions/1/claim.json');
  expect([version.engine, await warningsOf(store, result)]).toEqual([engineVersion(), []]);
  expect(await scheduled(store)).toMatchObject({ version: 1, unchanged: true });
});

test('a run that has to go on with them warns, and its version never counts as unchanged', async () => {
  const { store, result } = await retriedAfterUpgrade('models/m/live.json');
  expect(await warningsOf(store, result)).toEqual([expect.stringContaining('another release of Millrace')]);
  expect(await scheduled(store)).toMatchObject({ version: 2, live: true });
});
