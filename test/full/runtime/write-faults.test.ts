/* Each write of a run fails in turn, in each way. What the run reports must agree with what is live. */
import { spawnSync } from 'node:child_process';
import { hostname } from 'node:os';
import { describe, expect, test, vi } from 'vitest';
import { bindSteps } from '../../../activities/steps.js';
import { cancelRun } from '../../../cli/runs/cancel.js';
import { reopen } from '../../../cli/runs/retry.js';
import { ServiceError } from '../../../core/errors.js';
import { encodeDocument } from '../../../store/documents.js';
import { liveHistory } from '../../../store/models/live.js';
import { rollBack } from '../../../store/models/promotion.js';
import { findRecord } from '../../../store/runs/record.js';
import { findReport, readRun } from '../../../store/runs/runs.js';
import { runTraining } from '../../../workflows/training.js';
import {
  aroundWrites,
  expectAgreement,
  failing,
  FAULTS,
  prepare,
  SCENARIOS,
} from '../../support/write-faults.js';

const runId = 'faulty';
const DISK_FULL = new ServiceError('the disk is full');
/** A process that has ended, so that a run which is still recorded as running counts as interrupted. */
const place = { host: hostname(), pid: spawnSync(process.execPath, ['--version']).pid };

/** The run's result, or nothing if it fails. Each activity has a second attempt, with no wait. */
function attempt(store, job, signal = new AbortController().signal) {
  const activities = bindSteps(async (name, activity) => {
    if (name !== 'begin' && name !== 'finish') signal.throwIfAborted();
    const run = (number) => activity({ store, signal, report() {}, attempt: number });
    return run(1).catch(() => run(2));
  });
  const request = { runId, job, startedAt: new Date().toISOString(), place };
  return runTraining({ activities, betweenRounds() {} }, request).catch(() => undefined);
}

async function retry(store, job) {
  await (await reopen(store, runId)).record(place);
  return attempt(store, job);
}

describe.each(Object.entries(SCENARIOS))('%s', (_, scenario) => {
  test('agrees with what is live after a fault at any write, and after a retry', async () => {
    const { job, copy } = await prepare(scenario);
    const keys = new Set();
    const whole = await attempt(
      aroundWrites(copy(), (key, write) => keys.add(key) && write()),
      job,
    );
    expect(keys.size).toBeGreaterThan(6);
    // Until a run saves, a fault leaves only the run's own files. So one scenario, and one fault a write, will do.
    const targets = [...keys];
    const firstDeciding = targets.findIndex((key) => /^models|check/.test(key));

    for (const [index, key] of targets.entries()) {
      const isEarly = index > 0 && index < firstDeciding;
      if (isEarly && scenario.before) continue;
      for (const fault of isEarly ? [FAULTS[index % FAULTS.length]] : FAULTS) {
        const [store, context] = [copy(), `${key}, ${JSON.stringify(fault)}`];
        const result = await attempt(failing(store, key, fault, DISK_FULL), job);
        if (fault.lasts === 'once') expect(result, context).toEqual(whole);
        const run = await expectAgreement(store, runId, scenario, result, whole, context);
        if (!run || (await findRecord(store, runId)).result) continue;
        expect(await retry(store, job), context).toEqual(whole);
        await expectAgreement(store, runId, scenario, whole, whole, context);
        expect(await liveHistory(store, 'm'), context).toHaveLength(scenario.after);
      }
    }
  });
});

describe('once the pointer has moved', () => {
  const scenario = SCENARIOS['a retrain that passes'];
  const LIVE = 'models/m/live.json';
  const afterMove = (store, happen) =>
    aroundWrites(store, async (key, write) => {
      const written = await write();
      if (key === LIVE) happen();
      return written;
    });

  test('a cancel is too late, even if the reply to the move was lost', async () => {
    const { job, copy } = await prepare(scenario);
    const [store, cancelling, whole] = [copy(), new AbortController(), await attempt(copy(), job)];
    const lost = afterMove(store, () => {
      cancelling.abort();
      cancelling.signal.throwIfAborted();
    });
    expect(await attempt(lost, job, cancelling.signal)).toEqual(whole);
    await expectAgreement(store, runId, scenario, whole, whole);
  });

  test('the run has its result although the store can no longer be read', async () => {
    const { job, copy } = await prepare(scenario);
    const store = copy();
    const down = afterMove(store, () => {
      for (const method of ['get', 'has', 'list', 'put', 'create'])
        down[method] = () => Promise.reject(DISK_FULL);
    });
    const whole = await attempt(copy(), job);
    expect(await attempt(down, job)).toEqual(whole);
    await expectAgreement(store, runId, scenario, whole, whole);
  });

  test('a killed run cannot be cancelled, nor retried after a rollback, and soon counts as ended anywhere', async () => {
    const { job, copy } = await prepare(scenario);
    const store = copy();
    await attempt(failing(store, LIVE, { lasts: 'with all that follow', takesEffect: true }, DISK_FULL), job);
    await expect(cancelRun(store, runId)).rejects.toThrow('has already ended as "succeeded"');
    await rollBack(store, 'm');
    await expect(retry(store, job)).rejects.toThrow('has ended as "succeeded", so there is nothing to retry');

    expect((await readRun(store, runId)).status).toBe('running');
    const later = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 200_000);
    expect((await readRun(store, runId).finally(() => later.mockRestore())).status).toBe('succeeded');
  });

  test('a record and a report that say "failed" are not believed', async () => {
    const { job, copy } = await prepare(scenario);
    const store = copy();
    await attempt(store, job);
    const { result, ...record } = await readRun(store, runId);
    await store.put(
      `runs/${runId}/record.json`,
      encodeDocument({ ...record, status: 'failed', error: 'no' }),
    );
    await store.delete('models/m/versions/2/verdict.json');
    expect(await readRun(store, runId)).toEqual({ ...record, result });
    expect(await findReport(store, runId)).toBeUndefined();
  });
});
