import { expect, test } from 'vitest';
import { openDataset } from '../../../store/datasets/datasets.js';
import { showVersion } from '../../../store/models/listing.js';
import { newFolderStore, sizedRows, sizedStages, trainIn } from '../../support/models.js';

const stages = sizedStages(['size'], { maxDepth: 0 });

async function sides(way, rows, job = {}) {
  const store = await newFolderStore();
  await trainIn(store, { split: { weights: [3, 1], ...way }, stages, evaluate: [] }, { rows, ...job });
  const { datasets } = await showVersion(store, 'm');
  const [train, tested] = await Promise.all(
    [datasets.train, datasets.test].map(async (id) => (await openDataset(store, { id })).collect()),
  );
  expect(new Set([...train, ...tested].map(({ id }) => id)).size).toBe(rows.length);
  expect(train.length + tested.length).toBe(rows.length);
  return { train, tested };
}

const idsOf = (rows) => rows.map(({ id }) => Number(id)).sort((a, b) => a - b);

test('a key keeps its side as rows are added, reordered, and its column turns to text', async () => {
  const { tested } = await sides({ by: 'id' }, sizedRows(2000));
  // Four standard deviations of the binomial.
  expect(Math.abs(tested.length - 500)).toBeLessThan(4 * Math.sqrt(2000 * 0.25 * 0.75));
  const grown = [...sizedRows(3000).reverse(), { ...sizedRows(1)[0], id: 'x' }];
  const later = (await sides({ by: 'id' }, grown)).tested.filter(({ id }) => id < 2000);
  expect(idsOf(later)).toEqual(idsOf(tested));
  expect(idsOf((await sides({ by: 'id', seed: 1 }, sizedRows(2000))).tested)).not.toEqual(idsOf(tested));
  // The hash is promised for good.
  expect(idsOf(tested).slice(0, 8)).toEqual([0, 1, 6, 8, 11, 20, 21, 26]);
});

test('rows with the same keys share a side', async () => {
  const { train, tested } = await sides({ by: ['size', 'noise'] }, sizedRows(2000));
  const keys = new Set(train.map(({ size, noise }) => `${size} ${noise}`));
  expect(tested.filter(({ size, noise }) => keys.has(`${size} ${noise}`))).toEqual([]);
});

const LONG = sizedRows(70_000).map((row) => ({
  ...row,
  // The last partition has a class of its own. Times are out of order, and on both sides of 0.
  group: row.id === 5 ? 'lone' : row.id % 33_000 === 7 ? 'rare' : row.id >= 69_000 ? 'late' : row.kind,
  at: (((row.id * 7919) % 70_000) - 60_000) / 8,
}));

test('a stratified split is exact for each class, whether or not it fans out', async () => {
  const { tested } = await sides({ stratify: 'group' }, LONG);
  const count = (rows, name) => rows.filter(({ group }) => group === name).length;
  for (const name of ['big', 'small', 'late', 'rare', 'lone'])
    expect(count(tested, name), name).toBe(Math.round(count(LONG, name) / 4));
  expect(idsOf((await sides({ stratify: 'group' }, LONG, { fanOutBytes: 0 })).tested)).toEqual(idsOf(tested));
});

test('a split by time tests on exactly the latest rows, also when it fans out', async () => {
  const latest = LONG.toSorted((a, b) => b.at - a.at).slice(0, 17_500);
  expect(idsOf((await sides({ time: 'at' }, LONG, { fanOutBytes: 0 })).tested)).toEqual(idsOf(latest));
});

test('rows of one instant stay together', async () => {
  const rows = sizedRows(50).map((row) => ({ ...row, at: `2026-01-0${1 + (row.id % 5)}T00:00:00Z` }));
  const { tested } = await sides({ time: 'at' }, rows);
  expect(idsOf(tested)).toEqual(idsOf(rows.filter(({ id }) => id % 5 >= 3)));
});

test.each([
  [{ by: 'idd' }, /split: there is no column "idd". Did you mean "id"/],
  [{ by: 'id', time: 'id' }, /only one of by, stratify and time/],
  [{ stratify: 'id' }, /over 1000 different values/],
  [{ time: 'kind' }, /a text that spells no time/],
  [{ time: 'gappy' }, /"gappy" has a missing value/],
  [{ time: 'same' }, /training side. Rows with the same time stay together/],
])('%j is refused', async (way, message) => {
  const rows = sizedRows(1100).map((row) => ({ ...row, same: 1, gappy: row.id || null }));
  await expect(sides(way, rows)).rejects.toThrow(message);
});
