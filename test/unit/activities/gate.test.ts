import { describe, expect, test } from 'vitest';
import { openDataset } from '../../../store/datasets/datasets.js';
import { listVersions, showVersion } from '../../../store/models/listing.js';
import { liveVersion } from '../../../store/models/live.js';
import { promote, rollBack, setPin } from '../../../store/models/promotion.js';
import { loadVersion } from '../../../store/models/versions.js';
import { readRun } from '../../../store/runs/runs.js';
import { readSteps } from '../../../store/runs/steps.js';
import { interrupted, newFolderStore, sizedRows, sizedStages, trainIn } from '../../support/models.js';

const NO_WORSE = { promote: { metric: 'accuracy', maxWorseThanLive: 0.01 } };
const GUESSING = { stages: sizedStages(['size'], { maxDepth: 0 }) };

/** A version's test rows, as the source had them. */
async function testRows(store, version, rows) {
  const { datasets } = await showVersion(store, 'm', version);
  const ids = await (await openDataset(store, { id: datasets.test })).select('id').collect();
  return ids.map(({ id }) => rows.find((row) => row.id === id));
}

/** By serving one row at a time, and comparing names. */
async function servedAccuracy(store, version, rows) {
  const model = await loadVersion(store, 'm', version);
  return rows.filter((row) => model.predict(row).predictedLabel === row.kind).length / rows.length;
}

describe('no worse than the live model', () => {
  test('the first model passes, an equal one passes, and a worse one is kept with the reason', async () => {
    const store = await newFolderStore();
    expect(await trainIn(store, NO_WORSE)).toMatchObject({ version: 1, live: true });
    expect(await trainIn(store, NO_WORSE)).toMatchObject({ live: true, comparison: { liveVersion: 1 } });
    const worse = await trainIn(store, { ...NO_WORSE, ...GUESSING });
    expect(worse).toMatchObject({
      version: 3,
      live: false,
      refusal: expect.stringContaining('for live version 2'),
    });
    expect(await listVersions(store, 'm')).toMatchObject([
      { status: 'refused', refusal: worse.refusal },
      { status: 'live' },
      { status: 'retired' },
    ]);
  });

  test('for a loss, lower is better', async () => {
    const store = await newFolderStore();
    const byLoss = {
      evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'logLoss' }],
      promote: { metric: 'logLoss', maxWorseThanLive: 0 },
    };
    const stump = { stages: sizedStages(['size'], { minInstancesPerNode: 100 }) };
    await trainIn(store, GUESSING);
    expect((await trainIn(store, { ...byLoss, ...stump })).live).toBe(true);
    expect((await trainIn(store, { ...byLoss, ...GUESSING })).live).toBe(false);
  });

  test.each([{ by: 'id' }, { stratify: 'kind' }, { time: 'id' }, {}])(
    'with split %j, the live model is scored through its own preparation and class numbers',
    async (way) => {
      const store = await newFolderStore();
      const own = {
        clean: { rename: { size: 'bulk' }, fillna: { bulk: 99 } },
        stages: sizedStages(['bulk']),
      };
      await trainIn(store, own, { rows: sizedRows(300, { edge: 30 }) });
      // The commoner class is now the other one, and the new recipe neither keeps the live model's column nor every row.
      const rows = sizedRows(400, { edge: 70 }).map((row) => ({
        ...row,
        size: row.id % 7 === 0 ? null : row.size,
        noise: row.id % 5 === 0 ? null : row.noise,
      }));
      const changes = {
        clean: { select: ['id', 'noise', 'kind'], dropna: true },
        split: { weights: [0.7, 0.3], ...way },
        stages: sizedStages(['noise']),
        ...NO_WORSE,
      };
      const { comparison, metrics } = await trainIn(store, changes, { rows });
      const tested = await testRows(store, 2, rows);
      expect(comparison).toEqual({
        metric: 'accuracy',
        value: metrics.accuracy,
        liveVersion: 1,
        liveValue: await servedAccuracy(store, 1, tested),
        rows: tested.length,
      });
    },
  );

  test('the live model keeps its words for no value, though the new recipe has dropped them', async () => {
    const store = await newFolderStore();
    const rows = sizedRows(300).map((row) => (row.size > 80 ? { ...row, size: -999 } : row));
    const own = { source: { path: 'data.csv', missing: ['-999'] }, clean: { fillna: { size: 99 } } };
    await trainIn(store, own, { rows });
    const { comparison } = await trainIn(store, NO_WORSE, { rows });
    const tested = await testRows(store, 2, rows);
    expect(tested.some(({ size }) => size === -999)).toBe(true);
    expect(comparison.liveValue).toBe(await servedAccuracy(store, 1, tested));
  });

  test('the comparison is over every partition when it fans out', async () => {
    const store = await newFolderStore();
    await trainIn(store);
    const rows = sizedRows(70_000, { edge: 60 });
    const { comparison } = await trainIn(
      store,
      { ...NO_WORSE, split: { weights: [9, 1], time: 'id' } },
      { rows, fanOutBytes: 0 },
    );
    // The live model is wrong about the sizes from 51 to 60.
    expect(comparison).toMatchObject({ rows: 7000, value: 1, liveValue: 0.9 });
  });

  test('a new class counts against the live model, and rows that it cannot score count for neither', async () => {
    const store = await newFolderStore();
    await trainIn(store);
    const rows = sizedRows(300).map((row) => ({
      ...row,
      size: row.id % 4 === 0 ? null : row.size,
      kind: row.size > 80 ? 'huge' : row.kind,
    }));
    const { comparison, runId } = await trainIn(
      store,
      { clean: { fillna: { size: 0 } }, ...NO_WORSE },
      { rows },
    );
    const scorable = (await testRows(store, 2, rows)).filter(({ size }) => size !== null);
    expect(comparison).toMatchObject({
      rows: scorable.length,
      value: await servedAccuracy(store, 2, scorable),
      liveValue: await servedAccuracy(store, 1, scorable),
    });
    expect((await readSteps(store, runId)).at(-1).warnings).toEqual([
      expect.stringContaining('live version 1 lacks: "huge"'),
      expect.stringContaining('both models can score'),
    ]);
  });

  test('a live model that cannot be scored is not replaced blindly', async () => {
    const store = await newFolderStore();
    await trainIn(store);
    const rows = sizedRows(300).map(({ size, ...rest }) => rest);
    const { refusal } = await trainIn(store, { ...NO_WORSE, stages: sizedStages(['noise']) }, { rows });
    expect(refusal).toMatch(/cannot be compared with live version 1: .* lack "size"/);
  });

  test('a model that passed is judged again if a better one goes live just before it', async () => {
    const store = await newFolderStore();
    await trainIn(store, GUESSING);
    // The good run began first, so only the gate can keep the later one back.
    let weak;
    const good = trainIn(
      interrupted(
        store,
        'swap',
        /live\.json/,
        () =>
          new Promise((resume) => {
            weak = trainIn(
              interrupted(store, 'swap', /live\.json/, () => (resume(), good)),
              { ...NO_WORSE, ...GUESSING },
            );
          }),
      ),
    );
    expect(await good).toMatchObject({ version: 2, live: true });
    expect(await weak).toMatchObject({
      live: false,
      comparison: { liveVersion: 2 },
      refusal: expect.any(String),
    });
  });

  test('a refusal does not stand on a version that is live no longer', async () => {
    const store = await newFolderStore();
    await trainIn(store, GUESSING);
    await trainIn(store);
    const meddled = interrupted(store, 'create', /save-against-2/, () => rollBack(store, 'm'));
    const result = await trainIn(meddled, { ...NO_WORSE, ...GUESSING });
    expect(result).toMatchObject({
      comparison: { liveVersion: 1 },
      held: expect.stringContaining('a rollback to version 1'),
    });
    expect([result.refusal, await liveVersion(store, 'm')]).toEqual([undefined, 1]);
  });
});

test('a model that needs new input columns goes live only when asked', async () => {
  const store = await newFolderStore();
  const wider = { stages: sizedStages(['size', 'noise']) };
  await trainIn(store);
  expect((await trainIn(store, wider)).refusal).toContain('it needs "noise"');
  expect((await trainIn(store, { ...wider, promote: { allowNewInputs: true } })).live).toBe(true);
  expect((await trainIn(store)).live).toBe(true);
  await promote(store, 'm', 2);
  expect((await trainIn(store, wider)).live).toBe(true);
});

test('a pin holds runs back until it is lifted', async () => {
  const store = await newFolderStore();
  await trainIn(store);
  await trainIn(store);
  await rollBack(store, 'm', { pin: true });
  expect(await trainIn(store)).toMatchObject({ live: false, held: 'version 1 is pinned' });
  await setPin(store, 'm', false);
  expect(await trainIn(store)).toMatchObject({ version: 4, live: true });
});

test('only a change of data, recipe or engine makes a version, where that is asked', async () => {
  const store = await newFolderStore();
  const ifChanged = (changes, rows) => trainIn(store, changes, { ifChanged: true, rows });
  const first = await ifChanged();
  const again = await ifChanged();
  const source = { ...first.source, location: again.source.location };
  expect(again).toEqual({ ...first, source, unchanged: true, runId: again.runId });
  expect((await readRun(store, again.runId)).status).toBe('unchanged');
  expect((await trainIn(store)).version).toBe(2);
  expect((await ifChanged({}, sizedRows(301))).version).toBe(3);
  expect((await ifChanged(GUESSING, sizedRows(301))).version).toBe(4);
  await rollBack(store, 'm');
  expect(await ifChanged(GUESSING, sizedRows(301))).toMatchObject({
    version: 4,
    live: false,
    unchanged: true,
  });

  const key = 'models/m/versions/4/manifest.json';
  const manifest = JSON.parse(String((await store.get(key)).bytes));
  await store.put(key, Buffer.from(JSON.stringify({ ...manifest, engine: '0.0.1' })));
  expect((await ifChanged(GUESSING, sizedRows(301))).version).toBe(5);
});

test('a rolled-back model does not come back unchanged, whatever was trained since', async () => {
  const store = await newFolderStore();
  await trainIn(store);
  await trainIn(store, GUESSING);
  await rollBack(store, 'm');
  await trainIn(store, {}, { rows: sizedRows(301) });
  const again = await trainIn(store, GUESSING, { ifChanged: true });
  expect(again).toMatchObject({ version: 2, live: false, unchanged: true });
});

test('a rollback goes only to a version that has been live', async () => {
  const store = await newFolderStore();
  await trainIn(store);
  await trainIn(store, { ...GUESSING, ...NO_WORSE });
  await expect(rollBack(store, 'm', { to: 2 })).rejects.toThrow('m@2 has never been live');
});

test('a key that has turned to text may have changed sides, and the run says so', async () => {
  const store = await newFolderStore();
  const rows = sizedRows(300).map((row) => ({ ...row, id: `${row.id}.0` }));
  await trainIn(store, {}, { rows });
  const { runId } = await trainIn(store, NO_WORSE, { rows: [...rows, { ...rows[0], id: 'A17' }] });
  expect((await readSteps(store, runId)).at(-1).warnings).toEqual([
    expect.stringMatching(/key "id" is now string.*may have been trained on these test rows/),
  ]);
});

describe('a live model that may have seen the test rows', () => {
  const weights = [0.7, 0.3];
  const split = (rule) => ({ split: { weights, ...rule } });

  test.each([
    ['no split', { split: undefined }, {}, true],
    ['a random split', split(), {}, true],
    ['another seed', split({ by: 'id', seed: 1 }), {}, true],
    ['a smaller test share', split({ by: 'id', weights: [9, 1] }), {}, true],
    ['a split by key, before one by time', {}, split({ time: 'id' }), true],
    [
      'other cleaning, before a random split',
      split(),
      { ...split(), clean: { sample: { fraction: 0.9 } } },
      true,
    ],
    ['the same random split', split(), split(), false],
    ['the same key and a larger test share', split({ by: ['id'], weights: [1, 1] }), {}, false],
  ])('with %s', async (_, before, after, warns) => {
    const store = await newFolderStore();
    await trainIn(store, before);
    const { runId } = await trainIn(store, { ...NO_WORSE, ...after });
    expect((await readSteps(store, runId)).at(-1).warnings ?? []).toEqual(
      warns ? [expect.stringContaining('may have been trained on these test rows')] : [],
    );
  });
});

test('the gate finds the test rows in a source that lost duplicates and was sampled', async () => {
  const store = await newFolderStore();
  const rows = sizedRows(300).flatMap((row) => (row.id % 4 ? [row] : [row, row]));
  await trainIn(store, {}, { rows: sizedRows(300, { edge: 30 }) });
  const clean = { dropDuplicates: true, sample: { fraction: 0.7, seed: 1 } };
  const { comparison } = await trainIn(store, { ...NO_WORSE, clean }, { rows });
  const tested = await testRows(store, 2, rows);
  expect(comparison).toMatchObject({
    rows: tested.length,
    liveValue: await servedAccuracy(store, 1, tested),
  });
});
