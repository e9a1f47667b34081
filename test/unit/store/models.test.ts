import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { withStatus } from '../../../cli/runs/status.js';
import { findDataset } from '../../../store/datasets/datasets.js';
import { leaseVersion } from '../../../store/leases.js';
import { listModels, listVersions, showVersion } from '../../../store/models/listing.js';
import { liveHistory, liveVersion, moveLive } from '../../../store/models/live.js';
import { promote, rollBack } from '../../../store/models/promotion.js';
import { loadVersion } from '../../../store/models/versions.js';
import { prune } from '../../../store/prune/index.js';
import { readJob, uploadSource } from '../../../store/runs/jobs.js';
import { listRuns, readRun } from '../../../store/runs/runs.js';
import { markJob } from '../../../store/runs/schedule-marks.js';
import { readSteps } from '../../../store/runs/steps.js';
import { runList } from '../../../ui/runs.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { answerTo, csvOf, interrupted, newFolderStore, sizedRows, trainIn } from '../../support/models.js';

/** Each version has data of its own. */
async function storeWith(count) {
  const store = await newFolderStore();
  for (let i = 0; i < count; i++) await trainIn(store, {}, { rows: sizedRows(40 + i) });
  return store;
}

const versionsIn = async (store) => (await listVersions(store, 'm')).map(({ version }) => version);

test('the list of models shows a damaged pointer, and no stray file', async () => {
  const store = await storeWith(1);
  await store.put('models/notes.txt', Buffer.from('mine'));
  expect(await listModels(store)).toMatchObject([{ name: 'm', liveVersion: 1 }]);
  await store.put('models/m/live.json', Buffer.from('{'));
  expect(await listModels(store)).toMatchObject([
    {
      name: 'm',
      newestVersion: 1,
      liveVersion: null,
      error: expect.stringContaining('live.json is damaged'),
    },
  ]);
});

describe('the live pointer', () => {
  test('each rollback goes further back, and never to a version that was rolled back', async () => {
    const store = await storeWith(3);
    expect(await rollBack(store, 'm')).toEqual({ name: 'm', version: 2, previous: 3, pinned: false });
    await trainIn(store);
    expect((await rollBack(store, 'm')).version).toBe(2);
    expect((await rollBack(store, 'm')).version).toBe(1);
    await expect(rollBack(store, 'm')).rejects.toThrow('no version that was live before it is left');
  });

  test('two people who roll back at once go back once', async () => {
    const store = await storeWith(3);
    const late = interrupted(store, 'swap', /live/, () => rollBack(store, 'm'));
    await expect(rollBack(late, 'm')).rejects.toThrow('has just changed');
    expect(await liveVersion(store, 'm')).toBe(2);
  });

  test.each([
    ['a later run', (store) => trainIn(store), 2],
    ['a promotion', (store) => promote(store, 'm', 1), 1],
  ])('a run does not displace %s', async (_, meanwhile, live) => {
    const store = await storeWith(1);
    const result = await trainIn(interrupted(store, 'put', /steps\/save/, () => meanwhile(store)));
    expect(result).toMatchObject({ live: false, held: expect.any(String) });
    expect(await liveVersion(store, 'm')).toBe(live);
  });

  test('a damaged version cannot be promoted', async () => {
    const store = await storeWith(2);
    const file = (await store.list('models/m/versions/1')).find((name) => name.startsWith('model-'));
    await store.put(`models/m/versions/1/${file}`, Buffer.from('{}'));
    await expect(promote(store, 'm', 1)).rejects.toThrow('does not match its checksum');
    expect(await liveVersion(store, 'm')).toBe(2);
  });

  test('a long history is kept whole, while the pointer stays short', async () => {
    const store = await newFolderStore();
    const versions = Array.from({ length: 205 }, (_, i) => i + 1);
    for (const version of versions)
      await moveLive(store, 'm', {
        version,
        runId: `r${version}`,
        runStartedAt: new Date(version).toISOString(),
      });
    expect((await liveHistory(store, 'm')).map(({ version }) => version)).toEqual(versions);
    expect(JSON.parse(String((await store.get('models/m/live.json')).bytes)).history).toHaveLength(105);
  });
});

describe('prune', () => {
  test('spares what is live, the rollback target and a leased version, and no number is used again', async () => {
    const store = await storeWith(6);
    await rollBack(store, 'm', { to: 4 });
    const scorer = new AbortController();
    await leaseVersion(store, { name: 'm', version: 1 }, scorer.signal, expect.unreachable);
    scorer.abort();
    const files = () => readdirSync(store.locate(), { recursive: true });
    const before = files();
    const planned = await prune(store, { keep: 1, dryRun: true });
    expect(files()).toEqual(before);

    expect(await prune(store, { keep: 1 })).toEqual(planned);
    expect(await versionsIn(store)).toEqual([6, 4, 3, 1]);
    expect(planned.spared.map(({ why }) => why)).toEqual([
      'it is live',
      'a rollback would go to it',
      expect.stringContaining('scorer'),
    ]);
    expect([
      (await store.list('datasets')).length,
      (await store.list('runs')).length,
      (await store.list('jobs')).length,
    ]).toEqual([12, 4, 4]);
    for (const id of Object.values((await showVersion(store, 'm')).datasets))
      expect(await findDataset(store, id)).toBeDefined();
    await expect(loadVersion(store, 'm', 5)).rejects.toThrow('It was pruned');

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 11 * 60_000 });
    onTestFinished(() => void vi.useRealTimers());
    expect((await prune(store, { keep: 1 })).removed.versions).toEqual([{ name: 'm', version: 1 }]);
    expect((await trainIn(store)).version).toBe(7);
  });

  test.each([
    ['put', /steps\/ingest/],
    ['create', /results\/ingest/],
    ['create', /results\/split/],
    ['put', /steps\/evaluate/],
    ['swap', /live\.json/],
  ])('a run that reuses old data survives a prune before its %s of %s', async (method, key) => {
    const store = await storeWith(3);
    const rows = sizedRows(40);
    const upload = await uploadSource(store, {
      name: 'data',
      open: async function* () {
        yield Buffer.from(csvOf(rows));
      },
    });
    let pruned;
    const meddled = interrupted(store, method, key, async () => (pruned = await prune(store, { keep: 1 })));
    expect(await trainIn(meddled, {}, { rows, upload })).toMatchObject({ version: 4, live: true });
    expect(pruned.removed).toMatchObject({ versions: [{ version: 1 }], datasets: [], uploads: [] });
    expect((await prune(store, { keep: 1 })).removed.uploads).toEqual([upload]);
  });

  test("keeps a schedule's job, other models, and what a failed run needs for its retry", async () => {
    const store = await storeWith(3);
    const { job } = await readRun(store, (await showVersion(store, 'm', 1)).runId);
    await markJob(store, job, 'm');
    for (const i of [1, 2, 3]) await trainIn(store, { name: 'other' }, { rows: sizedRows(50 + i) });
    const failing = {
      evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'recallByLabel', metricLabel: 9 }],
    };
    await expect(trainIn(store, failing, { rows: sizedRows(60) })).rejects.toThrow();

    const { removed } = await prune(store, { name: 'm', keep: 1 });
    expect(removed).toMatchObject({
      versions: [{ name: 'm', version: 1 }],
      jobs: [],
      datasets: { length: 3 },
    });
    expect((await readJob(store, job)).recipe.name).toBe('m');
    expect(await listRuns(store, { limit: 99 })).toHaveLength(6);
  });

  test('keeps the files of a folder, for a version and for a run that stopped while it read them', async () => {
    const store = await newFolderStore();
    const files = [0, 1, 2].map((i) => [`${i}.csv`, csvOf(sizedRows(50, { first: 50 * i }))]);
    const job = { location: temporaryFolder(Object.fromEntries(files)), fanOutBytes: 0 };
    const stopping = interrupted(store, 'create', /results\/cuts-/, () =>
      Promise.reject(new RangeError('stop')),
    );
    await expect(trainIn(stopping, {}, job)).rejects.toThrow('stop');
    expect((await prune(store, { keep: 1 })).removed.datasets).toEqual([]);

    const [{ runId }] = await listRuns(store, { limit: 1 });
    const retried = await answerTo(['runs', 'retry', runId], { env: { MILLRACE_STORE: store.locate() } });
    expect(retried).toMatchObject({ live: true, rows: { read: 150 } });
    expect((await prune(store, { keep: 1 })).removed.datasets).toEqual([]);
  });

  test('a promotion that races it either keeps its version or fails', async () => {
    const store = await storeWith(4);
    await promote(
      interrupted(store, 'swap', /live/, () => prune(store, { keep: 3 })),
      'm',
      1,
    );
    expect(await versionsIn(store)).toEqual([4, 3, 2, 1]);

    let promoting;
    const slow = interrupted(store, 'delete', /versions\/2\/manifest/, async () => {
      await new Promise((waiting) => {
        promoting = promote(interrupted(store, 'get', /leases\/prune/, waiting), 'm', 2).catch(
          (error) => error,
        );
      });
    });
    await prune(slow, { keep: 1 });
    expect((await promoting).message).toContain('It was pruned');
    expect(await liveVersion(store, 'm')).toBe(1);
  });
});

test('the commands', async () => {
  const store = await storeWith(3);
  const options = { env: { MILLRACE_STORE: store.locate() } };
  const models = (...args) => answerTo(['models', ...args], options);
  const text = async (...args) => (await millrace(['models', ...args], options)).stdout;

  expect(await models('rollback', 'm', '--pin', '--reason', 'bad week')).toMatchObject({
    version: 2,
    pinned: true,
  });
  expect(await models('list')).toMatchObject([{ name: 'm', liveVersion: 2, newestVersion: 3, pinned: true }]);
  expect(await models('show', 'm')).toMatchObject({
    version: 2,
    recipe: { split: { by: 'id' } },
    datasets: { source: expect.any(String) },
    metrics: { accuracy: expect.any(Number) },
    inputs: [{ name: 'size', type: 'int' }],
    schema: [{ name: 'size' }, { name: 'kind' }],
    engine: expect.stringMatching(/^\d/),
  });
  expect(await text('list', 'm')).toMatch(/2 \| live, pinned/);
  expect(await text('promote', 'm@3')).toContain('m@3 is live, in place of version 2. It is not pinned');
  expect((await models('history', 'm')).slice(0, 2)).toMatchObject([
    { action: 'promote', version: 3 },
    { action: 'rollback', version: 2, from: 3, reason: 'bad week' },
  ]);
  expect(await text('prune', '--keep', '1')).toContain(
    'Removed 1 version, 1 run, 1 job, 3 datasets and 0 uploads',
  );
  expect(await millrace(['models', 'promote', 'm@9'], options)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has no version 9'),
  });
});

test('what is damaged or of a newer format hides nothing else, but nothing is pruned past a newer run', async () => {
  const store = await storeWith(3);
  const [sound, damaged, newer] = (await listRuns(store, { limit: 9 })).map(({ runId }) => runId);
  const later = Buffer.from('{"formatVersion":2}');
  await store.put('runs/notes.txt', Buffer.from('mine'));
  await store.put(`runs/${damaged}/record.json`, Buffer.from('{'));
  for (const key of [
    `runs/${newer}/record.json`,
    `runs/${sound}/steps/fit.json`,
    'models/m/versions/1/manifest.json',
  ])
    await store.put(key, later);

  const { runs, unreadable } = await runList({ store, withStatus }, { limit: 9 });
  expect(runs.map(({ runId }) => runId)).toEqual([sound]);
  expect(unreadable).toHaveLength(2);
  const { code, stdout, stderr } = await millrace(['runs', 'list', '--json', '--store', store.locate()]);
  expect([code, JSON.parse(stdout).map(({ runId }) => runId)]).toEqual([0, [sound]]);
  for (const told of [unreadable.join(), stderr]) {
    expect(told).toContain(`${damaged}/record.json is damaged`);
    expect(told).toContain(`${newer}/record.json has format 2`);
  }
  expect((await readSteps(store, sound)).map(({ step }) => step)).toEqual([
    'ingest',
    'clean',
    'split',
    'evaluate',
    'save',
  ]);

  const isNewer = expect.stringContaining('from a newer Millrace');
  expect(await listVersions(store, 'm')).toMatchObject([{ live: true }, { version: 2 }, { error: isNewer }]);
  await expect(showVersion(store, 'm', 1)).rejects.toThrow('from a newer Millrace');
  await expect(prune(store, { keep: 1 })).rejects.toThrow(`${newer}/record.json has format 2`);
  await store.put('models/m/live.json', later);
  expect(await listModels(store)).toMatchObject([{ name: 'm', error: isNewer }]);
});
