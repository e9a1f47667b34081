import { randomUUID } from 'node:crypto';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { withHeartbeats } from '../../../../infra/temporal/heartbeats.js';

const HOUR_MS = 3_600_000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** The heartbeats of a step that is so many activities, and the longest that any of those was silent. */
async function heartbeatsOf({ activities, eachMs, heartbeatTimeoutMs = 15_000 }) {
  const info = { activityType: 'fit', workflowExecution: { workflowId: randomUUID() }, heartbeatTimeoutMs };
  const [beats, start] = [[], performance.now()];
  let [heardAt, longestSilence] = [start, 0];
  const hear = () => {
    longestSilence = Math.max(longestSilence, performance.now() - heardAt);
    heardAt = performance.now();
  };
  const heartbeat = (progress) => {
    hear();
    beats.push({ at: heardAt - start, progress });
  };
  const step = async () => {
    for (let pass = 1; pass <= activities; pass++) {
      await withHeartbeats({ info, heartbeat }, (report) => {
        report(`pass ${pass}`);
        return sleep(eachMs);
      });
      hear();
    }
  };
  await Promise.all([step(), vi.runAllTimersAsync()]);
  return { beats, longestSilence };
}

test.each([
  [1, HOUR_MS],
  [1200, HOUR_MS / 1200],
])('an hour in %i activities has some 730 heartbeats, the first ones quick', async (activities, eachMs) => {
  const { beats } = await heartbeatsOf({ activities, eachMs });
  expect(beats.slice(0, 3).map(({ at }) => at)).toEqual([500, 1000, 1500]);
  expect(beats.length).toBeGreaterThan(600);
  expect(beats.length).toBeLessThan(740);
  expect(Number(beats.at(-1).progress.slice('pass '.length))).toBeGreaterThan(activities - 3);
});

test.each([
  [1200, 400],
  [15_000, 5000],
  [86_400_000, 60_000],
])('with a timeout of %i ms, a step is silent for %i at most', async (heartbeatTimeoutMs, most) => {
  const { longestSilence } = await heartbeatsOf({ activities: 2, eachMs: HOUR_MS / 4, heartbeatTimeoutMs });
  expect(longestSilence).toBe(most);
});

test('short activities have no heartbeat', async () => {
  expect((await heartbeatsOf({ activities: 50, eachMs: 400 })).beats).toEqual([]);
});
