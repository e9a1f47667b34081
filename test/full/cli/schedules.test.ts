import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { begin } from '../../../activities/begin.js';
import * as schedule from '../../../cli/schedule/actions.js';
import { readSchedule } from '../../../cli/schedule/definition.js';
import { withTemporal } from '../../../infra/temporal/client.js';
import { describeSchedule, triggerSchedule } from '../../../infra/temporal/trigger.js';
import { currentUses } from '../../../store/leases.js';
import { modelFolder } from '../../../store/model-folder.js';
import { readJob } from '../../../store/runs/jobs.js';
import { findRun, recordEnd } from '../../../store/runs/runs.js';
import { markedJobs } from '../../../store/runs/schedule-marks.js';
import { millrace, startMillrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { follow, jsonOf, kafka, uniqueName } from '../../support/kafka.js';
import { loneServer } from '../../support/lone-server.js';
import { answerTo, csvOf, sizedRecipe, sizedRows, sizedStages, storeOf } from '../../support/models.js';
import { closedAddress } from '../../support/proxy.js';
import { describeWithStack } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker } from '../../support/training.js';

const until = (check) => vi.waitUntil(check, { timeout: 180_000, interval: 100 });

/** A model's name that is this test's alone, and so is its schedule's id. */
async function setUp(changes = {}) {
  const [env, name] = [newEnv(changes), uniqueName('model')];
  const store = await storeOf(env);
  const temporal = (work) => withTemporal(env.MILLRACE_TEMPORAL, work);
  const recipe = (more = {}) => {
    const content = sizedRecipe({ name, source: { path: store.locate('data.csv') }, ...more });
    return `${temporaryFolder({ 'recipe.json': JSON.stringify(content) })}/recipe.json`;
  };
  if (!changes.MILLRACE_TEMPORAL)
    onTestFinished(() =>
      temporal((client) => client.schedule.getHandle(name).delete()).catch(() => undefined),
    );
  return { env, name, store, temporal, recipe };
}

describeWithStack('schedules', () => {
  test('new events retrain, a running scorer follows, a worse model is refused, and rollback works', async () => {
    const { env, name, store, recipe } = await setUp();
    const [topic, from, to] = ['labelled', 'events', 'predictions'].map(uniqueName);
    const [labelled, events] = await Promise.all([topic, from, to].map((each) => kafka().ensureTopic(each)));
    const label = (rows) =>
      kafka().send(
        labelled,
        rows.map((row) => ({ value: JSON.stringify(row) })),
      );
    const ended = async (runId) =>
      until(async () => [await findRun(store, runId)].find((run) => run?.endedAt));
    const triggered = async () => {
      const { runId } = await until(async () =>
        [(await schedule.trigger(name)).json].find(({ outcome }) => outcome === 'started'),
      );
      return ended(runId);
    };
    const predictions = follow(to);
    const scoredBy = async (version) => {
      await until(async () => {
        const seen = predictions.length;
        await kafka().send(events, [{ value: '{"size": 35}' }]);
        await until(() => predictions.length > seen);
        return jsonOf(predictions.at(-1)).version === version;
      });
      return jsonOf(predictions.at(-1)).predictedLabel;
    };

    const gated = { source: { topic, since: '7d' }, promote: { metric: 'accuracy', maxWorseThanLive: 0.01 } };
    await label(sizedRows(200));
    await startWorker(env);
    startMillrace(['score', name, '--from', from, '--to', to], { env });
    expect(await answerTo(['schedule', 'create', recipe(gated), '--every', '2s'], { env })).toMatchObject({
      id: name,
      every: '2s',
    });
    expect(await scoredBy(1)).toBe('small');
    await label(sizedRows(800, { first: 200, edge: 20 }));
    expect(await scoredBy(2)).toBe('big');

    await schedule.pauseSchedule(name);
    expect(await triggered()).toMatchObject({ status: 'unchanged', result: { version: 2, live: true } });
    await schedule.update(name, {
      recipe: recipe({ ...gated, stages: sizedStages(['size'], { maxDepth: 0 }) }),
    });
    expect(await triggered()).toMatchObject({
      status: 'refused',
      result: { version: 3, comparison: { liveVersion: 2 } },
    });

    await answerTo(['models', 'rollback', name], { env });
    expect(await scoredBy(1)).toBe('small');
    expect(await triggered()).toMatchObject({ status: 'unchanged', result: { version: 3, live: false } });

    startMillrace(['score', `${name}@2`, '--from', from, '--to', uniqueName('fixed')], { env });
    expect(await until(async () => (await currentUses(modelFolder(store, name)))[0]?.version)).toBe(2);
  });

  test('runs that outlast the interval never overlap, and an outage is followed by no flood', async () => {
    const server = await loneServer('temporal');
    const { name, temporal, recipe } = await setUp({ MILLRACE_TEMPORAL: server.address });
    const info = () => temporal(async (client) => (await describeSchedule(client, name)).info);
    // With no worker, a run lasts until it is ended.
    await schedule.create(recipe(), { every: '1s' });
    const busy = await until(async () => [await info()].find((now) => now.numActionsSkippedOverlap >= 2));
    const { workflowId } = busy.recentActions[0].action.workflow;
    expect([busy.numActionsTaken, (await schedule.trigger(name)).json]).toEqual([
      1,
      { id: name, outcome: 'running', runId: workflowId },
    ]);

    await temporal((client) => client.workflow.getHandle(workflowId).terminate());
    await server.kill();
    const downAt = new Date();
    await setTimeout(3000);
    const upAt = new Date();
    await server.start();
    const caughtUp = await until(async () =>
      [await info()].find(
        (now) => now.numActionsTaken > 1 && now.numActionsSkippedOverlap > busy.numActionsSkippedOverlap + 4,
      ),
    );
    expect(caughtUp.numActionsTaken).toBe(2);

    // Nothing is queued behind that run either.
    await temporal((client) =>
      client.workflow.getHandle(caughtUp.runningActions[0].workflow.workflowId).terminate(),
    );
    const { recentActions } = await until(async () => [await info()].find((now) => now.numActionsTaken > 2));
    expect(
      recentActions.filter(({ scheduledAt }) => scheduledAt > downAt && scheduledAt < upAt).length,
    ).toBeLessThanOrEqual(1);
  });

  test('a run that waits for a worker can be shown and cancelled', async () => {
    const { env, name, store, temporal, recipe } = await setUp();
    await schedule.create(recipe(), { every: '1w', paused: true });
    const { runId } = await until(async () =>
      [await temporal((client) => triggerSchedule(client, name, { evenIfPaused: true }))].find(
        (each) => each.runId,
      ),
    );
    expect(await findRun(store, runId)).toBeUndefined();
    expect(await answerTo(['runs', 'show', runId], { env })).toMatchObject({
      name,
      status: 'running',
      steps: [],
    });
    expect((await millrace(['runs', 'show', `${runId}0`], { env })).stderr).toContain('there is no run');
    expect((await answerTo(['runs', 'cancel', runId], { env })).status).toBe('cancelled');
    const { status } = await temporal((client) => client.workflow.getHandle(runId).describe());
    expect(status.name).toBe('TERMINATED');
  });

  test('runs list has the waiting runs of triggers and backfills, and works without Temporal', async () => {
    const { env, name, store, temporal, recipe } = await setUp();
    await schedule.create(recipe(), { cron: '0 0 1 1 *', paused: true });
    const { runId } = await temporal((client) => triggerSchedule(client, name, { evenIfPaused: true }));
    expect(await answerTo(['runs', 'list'], { env })).toMatchObject([
      { runId, name, status: 'running', waitingFor: 'a worker' },
    ]);
    expect(await answerTo(['runs', 'list', 'other'], { env })).toEqual([]);

    const years = { start: new Date('2019-06-01'), end: new Date('2021-06-01'), overlap: 'ALLOW_ALL' };
    await temporal((client) => client.schedule.getHandle(name).backfill(years));
    await until(async () => (await answerTo(['runs', 'list', name], { env })).length === 3);
    await schedule.remove(name);
    const { stdout } = await millrace(['runs', 'list', '--limit', '2'], { env });
    expect(stdout.match(/-202[01]-01-01T00:00:00Z.*waiting for a worker/g)).toHaveLength(2);
    expect(await store.list('runs')).toEqual([]);

    await answerTo(['runs', 'show', runId], { env });
    const down = { env: { ...env, MILLRACE_TEMPORAL: await closedAddress() } };
    for (const args of [['list'], ['show', runId]]) {
      expect(await millrace(['runs', ...args], down)).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(runId),
        stderr: expect.stringMatching(/^Warning: .*cannot reach Temporal/),
      });
    }
    expect(await millrace(['runs', 'list'], { env: { ...env, MILLRACE_TEMPORAL: '' } })).toMatchObject({
      stdout: expect.stringContaining(runId),
      stderr: '',
    });
  });

  test('a retry is refused during a scheduled run, and a scheduled run waits for a retry', async () => {
    const { env, name, store, recipe } = await setUp();
    await store.put('data.csv', Buffer.from(csvOf(sizedRows(200))));
    await schedule.create(recipe(), { every: '1w', paused: true });
    const trigger = async () =>
      (
        await until(async () =>
          [(await schedule.trigger(name)).json].find((each) => each.outcome === 'started'),
        )
      ).runId;
    const [job] = await markedJobs(store);
    const failed = `${name}-failed`;
    await begin(
      { store },
      { runId: failed, job, startedAt: new Date().toISOString(), place: { taskQueue: 'q' } },
    );
    await recordEnd(store, failed, { status: 'failed', error: 'it broke.' });

    const first = await trigger();
    expect(await millrace(['runs', 'retry', failed], { env })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`runs cancel ${first}`),
    });
    expect(await findRun(store, failed)).toMatchObject({ status: 'failed', error: 'it broke.' });
    await answerTo(['runs', 'cancel', first], { env });

    // The retry lasts for as long as its queue has no worker.
    const elsewhere = { ...env, MILLRACE_TASK_QUEUE: uniqueName('queue') };
    await Promise.all([
      answerTo(['runs', 'retry', failed, '--detach'], { env: elsewhere }),
      startWorker(env),
    ]);
    const waiting = async () => {
      const runId = await trigger();
      await until(async () => activitiesIn((await historiesOf(env, runId))[0]).length > 1);
      expect(await answerTo(['runs', 'show', runId], { env })).toMatchObject({
        waitingFor: `the retry of ${failed}`,
        steps: [],
      });
      return runId;
    };
    expect((await answerTo(['runs', 'cancel', await waiting()], { env })).status).toBe('cancelled');
    const last = await waiting();
    await startWorker(elsewhere);
    const ended = await until(async () => [await findRun(store, last)].find((run) => run.endedAt));
    expect(ended).toMatchObject({ status: 'unchanged', result: { version: 1 } });
    expect((await findRun(store, failed)).status).toBe('succeeded');
    await historiesOf(env, last, 'waited-for-a-retry');
  });

  test('overrides are cleared, and a cron that never fires is warned of though paused', async () => {
    const { env, name, store, temporal, recipe } = await setUp();
    const overrides = [
      '--data',
      store.locate('other.csv'),
      '--timezone',
      'Asia/Tokyo',
      '--heartbeat-seconds',
      '99',
    ];
    const created = await millrace(
      ['schedule', 'create', recipe(), '--cron', '0 0 31 2 *', '--paused', ...overrides],
      { env },
    );
    expect(created).toMatchObject({ code: 0, stderr: expect.stringContaining('it will never run') });
    const update = (...flags) => millrace(['schedule', 'update', name, '--json', ...flags], { env });
    const stored = () => temporal(async (client) => (await readSchedule(client, name)).definition);

    expect(await update('--cron', '0 0 29 2 *', '--task-queue', name)).toMatchObject({ code: 0, stderr: '' });
    expect(await stored()).toMatchObject({
      source: store.locate('other.csv'),
      timing: { timezone: 'Asia/Tokyo' },
      heartbeatSeconds: 99,
    });
    await update('--no-data', '--no-timezone', '--no-heartbeat-seconds');
    const cleared = await stored();
    expect(cleared).toMatchObject({
      source: store.locate('data.csv'),
      timing: { timezone: 'UTC' },
      taskQueue: name,
    });
    expect(cleared.heartbeatSeconds).toBeUndefined();
    await update('--heartbeat-seconds', '60');
    expect((await stored()).heartbeatSeconds).toBe(60);
  });

  test('create, list, update, pause, resume and delete', async () => {
    const { env, name, store, temporal, recipe } = await setUp();
    const created = await answerTo(
      ['schedule', 'create', recipe(), '--cron', '30 3 1 1 *', '--timezone', 'asia/tokyo'],
      { env },
    );
    expect(created).toMatchObject({ id: name, timezone: 'Asia/Tokyo', paused: false, lastRun: null });
    expect(created.nextRuns[0]).toMatch(/-12-31T18:30:00/);
    expect((await schedule.list()).json.find(({ id }) => id === name)).toMatchObject({ cron: '30 3 1 1 *' });

    expect((await schedule.pauseSchedule(name)).json).toMatchObject({ paused: true, nextRuns: [] });
    expect(await temporal((client) => triggerSchedule(client, name))).toEqual({ outcome: 'paused' });
    const data = store.locate('other.csv');
    expect((await schedule.update(name, { timezone: 'UTC', data: [data], fanOut: true })).json).toMatchObject(
      {
        paused: true,
        source: data,
      },
    );
    const jobs = await Promise.all((await markedJobs(store)).map((job) => readJob(store, job)));
    expect(jobs).toMatchObject([{ location: data, fanOutBytes: 0, ifChanged: true }]);
    expect((await schedule.resumeSchedule(name)).json.nextRuns[0].toISOString()).toMatch(/-01-01T03:30:00/);

    await expect(schedule.create(recipe(), { every: '1h' })).rejects.toThrow('there is already a schedule');
    await expect(schedule.update(name, { cron: '61 * * * *' })).rejects.toThrow(
      'Temporal refused the schedule',
    );
    await expect(schedule.update(name, { every: '5' })).rejects.toThrow('such as 15m');
    await expect(schedule.update(name, { timezone: 'Mars/Olympus' })).rejects.toThrow('IANA');
    await expect(schedule.update(name, { recipe: recipe({ name: 'other' }) })).rejects.toThrow(
      'is named "other"',
    );
    expect(
      await millrace(['schedule', 'create', recipe({ source: { path: 'data.csv' } }), '--every', '1h'], {
        env,
      }),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/workers can read again.*s3:\/\//),
    });

    await schedule.remove(name);
    expect(await markedJobs(store)).toEqual([]);
    await expect(schedule.pauseSchedule(name)).rejects.toThrow('there is no schedule');
  });
});
