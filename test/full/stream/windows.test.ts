import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Client } from '../../../infra/kafka/client.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { moveLive } from '../../../store/models/live.js';
import { loadVersion, publishVersion } from '../../../store/models/versions.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { eventually, follow, headersOf } from '../../support/kafka.js';
import { fit } from '../../support/scoring.js';
import { jsonl, runOn } from '../../support/serving.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import {
  at,
  batchWindows,
  HOUR,
  ONE_KEY,
  payments,
  recipeOf,
  START,
  TWO_KEYS,
  windowModel,
  windowsSetup,
} from '../../support/stream-windows.js';

async function connectedClient() {
  const client = new Client([stackEnv.MILLRACE_KAFKA]);
  onTestFinished(() => client.close());
  await client.connect();
  return client;
}

const metric = async (scorer, name) =>
  Number(new RegExp(`^millrace_${name} (.*)$`, 'm').exec((await scorer.get('/metrics')).text)?.[1]);
const byUser =
  (partitions) =>
  ({ user }) =>
    Number(user.slice(1)) % partitions;

/** The folders of the snapshots that a scorer of this store has left, the newest first. */
async function snapshotsIn(store) {
  const ids = await store.list('windows');
  const names = await Promise.all(
    ids.map(async (id) => (await store.list(`windows/${id}`)).map((name) => `windows/${id}/${name}`)),
  );
  return names.flat().sort().reverse();
}

describeWithStack('millrace score: following a topic for windows', () => {
  it('catches up on partitions that are dense, sparse and idle, past a stray, and holds only what it needs', async () => {
    const { produce, score, scored, expectExact } = await windowsSetup(4);
    const events = payments(120_000);
    const stray = { ...events[0], id: -1, created: '2099-01-01T00:00:00Z' };
    const partitionOf = ({ id }) => (id % 20_000 === 0 ? 2 : id % 5 === 0 ? 1 : 0);
    await produce(events.toSpliced(30_000, 0, stray), partitionOf);
    const scorer = score();
    await scorer.logs('ready');
    const held = [];
    const watching = setInterval(
      () => void metric(scorer, 'window_events').then((count) => held.push(count)),
      250,
    );
    await scored(120_001).finally(() => clearInterval(watching));
    await expectExact(events);
    expect(Math.max(...held)).toBeLessThan(90_000);
    await eventually(async () => expect(await metric(scorer, 'window_events')).toBeLessThan(2000));
  });

  it('has the same windows after a kill, and through rebalances', async () => {
    const { produce, score, scored, expectExact, predictions } = await windowsSetup(4);
    const events = payments(120_000);
    await produce(events.slice(0, 119_000));
    const flags = ['--session-seconds', '6'];
    const first = score(flags);
    await scored(20_000);
    first.child.kill('SIGKILL');
    const [second, third] = [score(flags), score(flags)];
    await scored(predictions().length + 30_000);
    await second.stop();
    await scored(119_000);
    await produce(events.slice(119_000), () => 1);
    await expectExact(events);
    await third.stop();
  });

  it('warms again for a partition that is behind what it has dropped', async () => {
    const { produce, score, scored, expectExact, group } = await windowsSetup(2);
    const events = payments(20_000);
    const scorers = [score(['--session-seconds', '20']), score(['--session-seconds', '20'])];
    for (const scorer of scorers)
      await eventually(() => expect(scorer.logged('ready').at(-1)?.partitions, group).toHaveLength(1));
    scorers.forEach(({ child }) => child.kill('SIGSTOP'));
    await produce(events);
    scorers[0].child.kill('SIGCONT');
    await scored(10_000);
    await expectExact(events);
    expect(scorers[0].logged('a partition is behind what the windows hold; warming again')).toHaveLength(1);
  });

  it('counts no aborted event, waits for no open transaction, and takes up a new partition', async () => {
    const { produce, score, scored, expectExact, from } = await windowsSetup(2);
    const [client, events] = [await connectedClient(), payments(400)];
    const producer = client.producer(`writer-${from}`);
    await producer.connect();
    const write = async (some) => {
      const transaction = await producer.transaction();
      await transaction.send({
        topic: from,
        messages: some.map((event) => ({ value: JSON.stringify(event), partition: 1 })),
      });
      return transaction;
    };
    await (await write(events.slice(0, 100))).commit();
    await (await write(events.slice(0, 200))).abort();
    const open = await write(events.slice(100, 300));
    await produce(events.slice(100, 200), () => 0);
    score();
    await scored(200);
    await open.abort();
    await client.admin.createPartitions({ topicPartitions: [{ topic: from, count: 3 }] });
    const fresh = await (await connectedClient()).connectedProducer();
    await eventually(() =>
      fresh.send({
        topic: from,
        messages: events.slice(200, 300).map((event) => ({ value: JSON.stringify(event), partition: 2 })),
      }),
    );
    await produce(events.slice(300), () => 0);
    await expectExact(events);
  });

  it('marks late events and short windows, and is not moved by 2099', async () => {
    const { produce, score, scored, expectExact } = await windowsSetup(2);
    const events = payments(4200);
    const before = (id, ms) => ({ ...events[3999], id, created: at(Date.parse(events[3999].created) - ms) });
    const [late, elsewhere, ancient] = [before(-1, HOUR / 4), before(-2, HOUR / 2), before(-3, 8 * HOUR)];
    await produce(events.slice(0, 4000), () => 0);
    const scorer = score();
    await scored(4000);
    await produce([before(-4, -75 * 365 * 24 * HOUR)], () => 0);
    await eventually(async () => expect(await metric(scorer, 'window_events')).toBeLessThan(2000));
    await produce([elsewhere], () => 1);
    await scored(4002);
    await produce([late, ancient, ...events.slice(4000)], () => 0);
    const all = [...events, late, elsewhere];
    await expectExact(events.slice(4000), all);

    const [found, expected] = [await scored(4204), await batchWindows(TWO_KEYS, all)];
    for (const id of [-1, -2]) {
      const prediction = found.find((each) => each.id === id);
      expect(prediction).toMatchObject({
        late: true,
        n_1h: expected.get(id).n_1h,
        spent_2h: expected.get(id).spent_2h,
      });
      expect(prediction.shortWindows).toBeUndefined();
    }
    expect(found.find(({ id }) => id === -3)).toMatchObject({ late: true, shortWindows: true });
    await scorer.shows(
      'millrace_late_events_total 3',
      'millrace_short_windows_total 1',
      'millrace_window_warming 0',
    );
    expect(scorer.output.stderr).toContain('marked shortWindows');
  });

  it('counts a dead letter once, however often it is replayed, and so does training', async () => {
    const { produce, score, scored, expectExact, from, to, messages } = await windowsSetup(1);
    const events = payments(300);
    events[10].size = 'large';
    events[20].note = 'x'.repeat(500);
    const dead = follow(`${to}.dead`);
    const replay = async () =>
      expect(await millrace(['dead-letters', 'replay', to], { env: stackEnv })).toMatchObject({ code: 0 });
    await produce([...events.slice(0, 100), { id: -1, user: 'u1', size: 1 }]);
    const strict = score(['--max-event-bytes', '400']);
    await eventually(() => expect(dead).toHaveLength(3));
    expect(headersOf(dead[2])['millrace-error']).toContain('"created" is missing');
    await replay();
    await eventually(() => expect(dead).toHaveLength(6));
    await produce(events.slice(100, 200));
    await expectExact(events.slice(100, 200), events.toSpliced(20, 1));
    await strict.stop();

    score();
    await replay();
    await scored(199);
    await produce(events.slice(200));
    await expectExact(events.slice(200), events);
    expect(messages.flatMap(({ headers }) => headers)).toEqual([]);

    const cwd = temporaryFolder({
      'r.json': JSON.stringify({ name: 'm', source: { topic: from }, features: { next: 'id + 1' } }),
    });
    const { stdout, stderr } = await millrace(['features', 'r.json', '--format', 'jsonl'], {
      cwd,
      env: stackEnv,
    });
    expect(stdout.trim().split('\n'), stderr).toHaveLength(301);
  });

  it('warms other windows before a swap or a shadow, keeps the same ones, and lets go of the unused', async () => {
    const { produce, score, scored, expectExact, publish, publishLive, makeLive, name, predictions } =
      await windowsSetup(2);
    const other = { n_1h: { count: '*', by: 'shop', over: '5h' } };
    const events = payments(9000);
    await publish(await windowModel(other));
    await produce(events.slice(0, 8000));
    const scorer = score(['--shadow', `${name}@2`]);
    await scored(8000);
    await eventually(() => expect(scorer.logged('windows are warm')).toHaveLength(2));
    let next = 8000;
    const sendAs = async (version, windows) => {
      await scorer.shows(`millrace_model_version{model="${name}"} ${version}`);
      const some = events.slice(next, (next += 200));
      await produce(some, () => version % 2);
      await expectExact(some, events, windows);
      expect(predictions().at(-1).version).toBe(version);
    };
    await publishLive(await windowModel(TWO_KEYS));
    await sendAs(3, TWO_KEYS);
    expect(scorer.logged('warming windows')).toHaveLength(2);
    await makeLive(2);
    await sendAs(2, other);
    await scorer.shows('millrace_window_keys 7', 'millrace_shadow_events_total{outcome="agreed"} 200');
    await publishLive(await fit());
    await scorer.shows(`millrace_model_version{model="${name}"} 4`);
    await makeLive(1);
    await sendAs(1, TWO_KEYS);
    expect(scorer.logged('warming windows')).toHaveLength(3);
  });

  it('starts from a snapshot, past a damaged one, and from none, with the same results', async () => {
    const { produce, score, expectExact, name } = await windowsSetup(2);
    const folder = temporaryFolder();
    const [shared, store] = [await openStore(stackEnv.MILLRACE_STORE), await openStore(folder)];
    await publishVersion(store, name, await loadVersion(shared, name, 1), { runId: 'a', after: 0 }, {});
    await moveLive(store, name, { version: 1, runId: 'a', runStartedAt: at(START) });
    const events = payments(41_000);
    let next = 0;
    const round = async (count) => {
      const some = events.slice(next, (next += count));
      await produce(some);
      const scorer = score([], { MILLRACE_STORE: folder });
      await expectExact(some, events);
      await scorer.stop();
      return scorer;
    };
    const read = (scorer) => scorer.logged('windows are warm')[0].read;
    await round(40_000);
    expect(read(await round(200))).toBe(200);
    await store.put(`${(await snapshotsIn(store))[0]}/part-1`, Buffer.from('damage'));
    const third = await round(200);
    expect(third.logged('a snapshot of windows was passed over')[0].why).toContain('checksum');
    expect(read(third)).toBe(400);
    await round(200);
    expect(await snapshotsIn(store)).toHaveLength(3);
    await store.deleteBelow('windows');
    await store.put('windows', Buffer.from('a file in the way'));
    const cold = await round(200);
    expect(read(cold)).toBeGreaterThan(1000);
    expect(read(cold)).toBeLessThan(8000);
    expect(cold.output.stderr).toContain('cannot save a snapshot');
  });

  it('forgets a topic that is made anew', async () => {
    const { produce, score, scored, expectExact, from, kafka } = await windowsSetup(1);
    const events = payments(300);
    await produce(
      events.map((event) => ({ ...event, id: -1 - event.id })),
      () => 0,
    );
    score();
    await scored(300);
    await (await connectedClient()).admin.deleteTopics({ topics: [from] });
    await eventually(async () => expect(await kafka.hasTopic(from)).toBe(false));
    await kafka.ensureTopic(from, { partitions: 1 });
    await produce(payments(500));
    await expectExact(payments(500));
  });

  it('tells drift by the windows that it computes, with a nested key and a history in a topic that is empty', async () => {
    const { produce, start, scored } = await windowsSetup(2);
    const features = { n_1h: { count: '*', by: 'user.id', over: '1h' } };
    const events = payments(8000).map((event) => ({ ...event, user: { id: Number(event.user.slice(1)) } }));
    const { folder } = await runOn({ 'data/a.jsonl': jsonl(events.slice(0, 6000)) }, recipeOf(features));
    const flags = [
      '--port',
      '0',
      '--keep',
      'id,n_1h',
      '--keyed-by',
      'user.id',
      '--history',
      join(folder, 'data/a.jsonl'),
    ];
    const scorer = start({ model: 'm', flags, env: { MILLRACE_STORE: join(folder, 'store') } });
    await scorer.logs('ready');
    await produce(events.slice(5900), ({ user }) => user.id % 2);
    const expected = await batchWindows(features, events);
    expect((await scored(2100)).filter(({ id, n_1h }) => n_1h !== expected.get(id).n_1h)).toEqual([]);
    await scorer.shows('millrace_drift_null_rate{column="n_1h"} 0');
  });

  it('stops past the memory budget, and loses nothing', async () => {
    const { produce, score, expectExact } = await windowsSetup(2);
    const events = payments(100_000, 0, 10, 50_000);
    await produce(events);
    const { code, stderr } = await score([], { MILLRACE_MEMORY_MB: '2' }).finished;
    expect([code, stderr]).toEqual([2, expect.stringContaining('Raise MILLRACE_MEMORY_MB')]);
    score();
    await expectExact(events);
  });

  it('says what retention has cut, and fills that from overlapping files', async () => {
    const { produce, score, scored, from, start, kafka } = await windowsSetup(1);
    const [client, events] = [await connectedClient(), payments(2000)];
    const { admin } = client;
    await (await client.cluster()).addTargetTopic(from);
    await produce(events);
    await admin.deleteTopicRecords({ topic: from, partitions: [{ partition: 0, offset: '1000' }] });
    await admin.alterConfigs({
      resources: [{ type: 2, name: from, configEntries: [{ name: 'retention.ms', value: String(HOUR) }] }],
    });
    await eventually(async () => expect((await kafka.spans(from))[0].first).toBe(1000));
    const bare = score();
    const marked = (await scored(1000)).filter(({ shortWindows }) => shortWindows).map(({ id }) => id);
    expect([marked.length, marked.at(-1)]).toEqual([722, 1721]);
    await bare.stop();
    expect(bare.output.stderr).toContain('retention of 1 h is shorter than a window of 2 h');

    const csv = [Object.keys(events[0]), ...events.slice(600, 1301).map(Object.values)].join('\n');
    const folder = temporaryFolder({
      'a.jsonl': jsonl(events.slice(0, 600)),
      'b.csv': csv,
      'bad.csv': 'id,created\n1,2024-01-01\n',
    });
    const history = (...files) => files.flatMap((file) => ['--history', join(folder, file)]);
    const keep = ['--keep', 'id,n_1h,spent_2h,users_10m'];
    const filled = start({ flags: [...keep, ...history('a.jsonl', 'b.csv')] });
    const expected = await batchWindows(TWO_KEYS, events);
    const shown = ({ n_1h, spent_2h, users_10m, shortWindows }) => [n_1h, spent_2h, users_10m, shortWindows];
    expect((await scored(2000)).slice(1000).map(shown)).toEqual(
      events.slice(1000).map(({ id }) => shown(expected.get(id))),
    );
    await filled.stop();
    const { code, stderr } = await start({ flags: history('bad.csv') }).finished;
    expect([code, stderr]).toEqual([2, expect.stringContaining('lacks what windows need')]);
  });
});

describeWithStack('millrace score --keyed-by', () => {
  const flags = ['--keyed-by', 'user'];
  const settled = (scorers) =>
    eventually(() =>
      expect(scorers.map((each) => each.logged('ready').at(-1)?.partitions.length)).toEqual([1, 1]),
    );

  it('holds only its own partitions, and takes over others', async () => {
    const { produce, score, scored, expectExact } = await windowsSetup(2, ONE_KEY);
    const events = payments(6000);
    const scorers = [score(flags), score(flags)];
    await settled(scorers);
    await produce(events.slice(0, 5000), byUser(2));
    await scored(5000);
    expect((await Promise.all(scorers.map((each) => metric(each, 'window_keys')))).sort()).toEqual([11, 12]);
    await scorers[0].stop();
    await produce(events.slice(5000), byUser(2));
    await expectExact(events);
  });

  it.each([1, 2])('names a key that is in two partitions, with %i scorers', async (count) => {
    const { produce, score } = await windowsSetup(2, ONE_KEY);
    const scorers = Array.from({ length: count }, () => score(flags));
    if (count === 2) await settled(scorers);
    await produce(payments(200), byUser(2));
    await produce([{ ...payments(1, 200)[0], user: 'u4' }], () => 1);
    const { code, stderr } = await Promise.race(scorers.map(({ finished }) => finished));
    expect([code, stderr]).toEqual([2, expect.stringContaining('the key "u4" is in partitions 0 and 1')]);
  });

  it("refuses a column that some window's key lacks", async () => {
    const { code, stderr } = await (await windowsSetup(1)).score(flags).finished;
    expect([code, stderr]).toEqual([2, expect.stringContaining('"users_10m" goes by "shop"')]);
  });
});
