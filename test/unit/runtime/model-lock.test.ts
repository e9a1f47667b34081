import { hostname } from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { acquireLock } from '../../../runtime/model-lock.js';
import { readRun, recordEnd, recordRestart, recordStart } from '../../../store/runs/runs.js';
import { interrupted, newFolderStore } from '../../support/models.js';

const place = { host: hostname(), pid: process.pid };
const FAILED = { status: 'failed', error: 'it broke.' };

/** A model with a scheduled run that has just begun, and an older run that has failed. */
async function setUp() {
  const store = await newFolderStore();
  const start = async (runId, name = 'm') => {
    const run = { runId, name, job: 'job', startedAt: new Date().toISOString(), afterVersion: 0 };
    await recordStart(store, run, place);
    return run;
  };
  const [old] = await Promise.all([start('old'), start('new')]);
  await recordEnd(store, 'old', FAILED);
  const take = async (side, runId, through = store) =>
    acquireLock({ store: through }, side, await readRun(store, runId));
  return { store, old, start, take };
}

test.each([
  ['create', 'retry', 'old', 'scheduled', 'new'],
  ['create', 'scheduled', 'new', 'retry', 'old'],
  ['swap', 'retry', 'old', 'scheduled', 'new'],
  ['swap', 'scheduled', 'new', 'retry', 'old'],
])(
  'just before the %s of a %s run, the other side takes the lock',
  async (write, side, id, other, otherId) => {
    const { store, take } = await setUp();
    // A damaged lock is nobody's.
    if (write === 'swap') await store.put('turns/m.json', Buffer.from('{'));
    const overtaken = interrupted(store, write, /^turns/, async () =>
      expect(await take(other, otherId)).toBeUndefined(),
    );
    expect(await take(side, id, overtaken)).toBe(otherId);
  },
);

test('a retry holds the lock from before its record is reopened until it ends', async () => {
  const { store, old, take } = await setUp();
  await take('retry', 'old');
  expect(await take('scheduled', 'new')).toBe('old');
  await recordRestart(store, old, place);
  expect(await take('scheduled', 'new')).toBe('old');
  await recordEnd(store, 'old', FAILED);
  expect(await take('scheduled', 'new')).toBeUndefined();
});

test('a retry that never starts loses the lock', async () => {
  const { take } = await setUp();
  await take('retry', 'old');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(await take('scheduled', 'new')).toBeUndefined();
});

test('one side shares the lock until its last run ends, and other models have their own', async () => {
  const { store, start, take } = await setUp();
  await Promise.all([start('twin'), start('stranger', 'other')]);
  expect([await take('scheduled', 'new'), await take('scheduled', 'twin')]).toEqual([undefined, undefined]);
  expect(await take('retry', 'stranger')).toBeUndefined();
  await recordEnd(store, 'twin', FAILED);
  expect(await take('retry', 'old')).toBe('new');
  await recordEnd(store, 'new', FAILED);
  expect(await take('retry', 'old')).toBeUndefined();
});
