/* How data gets from step to step without needless reads, copies and checksums, and without loss. */
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { clean } from '../../../activities/clean.js';
import { split } from '../../../activities/split.js';
import { identify, sha256, sha256Aside } from '../../../infra/checksum.js';
import { parseRecipe } from '../../../recipe/recipe.js';
import { callStep } from '../../../runtime/call-step.js';
import { storeFrame } from '../../../runtime/frames.js';
import { pack, unpack } from '../../../runtime/serialiser.js';
import { openDataset } from '../../../store/datasets/datasets.js';
import { partitionCacheOf, cachePartitions } from '../../../store/datasets/partition-cache.js';
import { writeJob } from '../../../store/runs/jobs.js';
import { partitioned } from '../../support/frames.js';
import { newHost } from '../../support/steps.js';

const rows = Array.from({ length: 200 }, (_, i) => ({
  features: [i, 1],
  label: i,
  gappy: i % 50 ? i : null,
}));

/** Stores the rows in four partitions, and gives the way to run a step on them. */
async function stored(host, settings = {}) {
  const recipe = parseRecipe({ name: 'm', stages: [{ type: 'LinearRegression' }], ...settings }, 'recipe');
  const run = { runId: 'r', job: await writeJob(host.store, { recipe, location: 'nowhere' }) };
  const call = async (step, input) => (await callStep(host, step.name, step, { run, ...input })).result;
  const ingest = (context) => storeFrame(context, {}, () => partitioned(rows, 4));
  const data = await call(ingest);
  const get = vi.spyOn(host.store, 'get');
  const reads = () => get.mock.calls.filter(([key]) => key.endsWith('.arrow')).length;
  return { data, reads, call: (step) => call(step, { data }) };
}

test('a split reads each partition once for both sides', async () => {
  const { call, reads } = await stored(newHost(), { split: { weights: [3, 1], seed: 1 } });
  const { train, test } = await call(split);
  expect([train.rows + test.rows, reads()]).toEqual([200, 4]);
});

test('cleaning that removes no row makes no copy', async () => {
  const whole = await stored(newHost(), { clean: { dropna: ['label'], dropDuplicates: true } });
  expect(await whole.call(clean)).toEqual(whole.data);
  const gappy = await stored(newHost(), { clean: { dropna: true } });
  expect((await gappy.call(clean)).rows).toBe(196);
});

test.each([
  [1e6, 0],
  [6000, 2],
  [0, 4],
])('with %i bytes to hold what was written, %i partitions are read back', async (mostBytes, expected) => {
  const host = newHost();
  cachePartitions(host.store, mostBytes);
  const { data, reads } = await stored(host);
  expect(await (await openDataset(host.store, data)).collect()).toEqual(rows);
  expect(reads()).toBe(expected);
  expect(partitionCacheOf(host.store).bytes).toBeLessThanOrEqual(mostBytes);
});

test('a small column does not keep the rest of its partition in memory', async () => {
  const host = newHost();
  const { source } = await openDataset(host.store, (await stored(host)).data);
  const { columns } = await source.load(0, [0, 1]);
  expect(columns.map(({ values }) => values.buffer.byteLength)).toEqual([50 * 16, 50 * 8]);
});

test('a source is known by its SHA-256, and a later reading fails only if a byte has changed', async () => {
  let chunks = ['a', 'bc'];
  const { sha256: digest, open } = await identify({
    name: 'data',
    open: () => chunks.map((text) => Buffer.from(text)),
  });
  expect(digest).toBe('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
  chunks = ['ab', 'c'];
  expect(String(await buffer(open()))).toBe('abc');
  for (chunks of [['abd'], ['abc\0'], []]) await expect(buffer(open())).rejects.toThrow('data changed');
  const large = Buffer.alloc(2 ** 20, 'millrace');
  expect(await sha256Aside(large)).toBe(sha256(large));
});

test('packing gives every double back, and takes a byte for a small count', () => {
  const edges = fc.constantFrom(0, -0, -1, 255, 256, 65_535, 65_536, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 0.5, NaN);
  const property = fc.property(fc.array(fc.oneof(edges, fc.nat()), { maxLength: 3 }), (numbers) => {
    const value = { sums: [Float64Array.from(numbers), undefined], log: Int32Array.from(numbers), text: 'é' };
    expect(unpack(pack(value))).toStrictEqual(value);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  expect(pack(new Float64Array(1000).fill(200)).length).toBeLessThan(1020);
});
