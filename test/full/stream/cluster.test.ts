import { afterAll, afterEach, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { Client } from '../../../infra/kafka/client.js';
import { millrace, startNode } from '../../support/cli.js';
import { BROKER_IDS, startCluster } from '../../support/cluster.js';
import { readCommitted } from '../../support/confluent.js';
import { eventually, uniqueName } from '../../support/kafka.js';
import { countResults, startLoad } from '../../support/load.js';
import { event, events, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const TEMPLATE = '{"site":"east","size":%d.%d}';
const TRUNCATED = 'the partition lost offsets that were scored; scoring goes on from the first';

describeWithStack('millrace score on three brokers', () => {
  let cluster, model;
  const down = new Set();
  beforeAll(async () => void ([cluster, model] = await Promise.all([startCluster(), fit()])));
  afterAll(() => cluster?.stop());
  afterEach(() => restart(...down));

  const kill = (id) => (down.add(id), cluster.kill(id));
  const startAgain = (id) => (down.delete(id), cluster.start(id));
  const restart = (...ids) => Promise.all(ids.map(startAgain)).then(cluster.whole);

  /** `replicas` lists each partition's brokers. */
  const createTopic = (name, replicas, config = {}) =>
    cluster.admin(
      `topic = NewTopic(given['name'], len(given['replicas']), replica_assignment=given['replicas'], config=given['config'])
admin.create_topics([topic])[given['name']].result()`,
      { name, replicas, config },
    );

  /** As confluent-kafka sees a topic. */
  const layoutOf = (name) =>
    cluster.admin(
      `partitions = admin.list_topics(given).topics[given].partitions
[config] = admin.describe_configs([ConfigResource('TOPIC', given)]).values()
print(json.dumps({'replicas': [sorted(partitions[i].replicas) for i in sorted(partitions)], 'inSync': config.result()['min.insync.replicas'].value}))`,
      name,
    );

  async function setUp(
    replicas = [
      [1, 2, 3],
      [2, 3, 1],
      [3, 1, 2],
    ],
    config = { 'min.insync.replicas': 2 },
  ) {
    const env = { ...stackEnv, MILLRACE_KAFKA: cluster.open };
    const from = uniqueName('events');
    await createTopic(from, replicas, config);
    const setup = await scoringSetup(replicas.length, env, from);
    await setup.publishLive(model);
    const { kafka, to } = setup;
    const offsets = async () =>
      [...(await kafka.offsets(to, from))].sort().map(([, offset]) => Math.max(0, offset));
    const scored = async () => (await offsets()).reduce((sum, offset) => sum + offset, 0);
    return {
      ...setup,
      env,
      offsets,
      start: (flags = []) => setup.start({ flags: ['--group', to, ...flags] }),
      load: () =>
        startLoad(cluster.open, { topic: from, partitions: replicas.length, template: TEMPLATE, rate: 2000 }),
      /** Waits until each of these partitions has had a thousand more events scored. */
      async goesOn(partitions = [...replicas.keys()]) {
        const before = await offsets();
        await eventually(async () => {
          const now = await offsets();
          expect(partitions.filter((partition) => now[partition] < before[partition] + 1000)).toEqual([]);
        });
      },
      async expectEachOnce(sent) {
        await eventually(async () => expect(await scored()).toBe(sent));
        expect(await countResults(cluster.open, to, sent)).toMatchObject({
          once: sent,
          lost: 0,
          doubled: 0,
          misplaced: 0,
        });
      },
    };
  }

  it("gives new outputs their source's replication, and warns of old ones with less", async () => {
    const all = [1, 2, 3];
    const mirrored = await setUp();
    const scorer = mirrored.start();
    await scorer.logs('ready');
    for (const topic of [mirrored.to, `${mirrored.to}.dead`])
      expect(await layoutOf(topic)).toEqual({ replicas: [all, all, all], inSync: '2' });
    expect(scorer.output.stderr).not.toContain('"level":"warn"');

    const pairs = await setUp([[1, 2]], {});
    await pairs.start().logs('ready');
    expect(await layoutOf(pairs.to)).toEqual({
      replicas: [[expect.any(Number), expect.any(Number)]],
      inSync: '1',
    });

    const { from, to, start, kafka } = await setUp();
    await Promise.all([createTopic(to, [[1]]), createTopic(`${to}.dead`, [all])]);
    const warned = start();
    await warned.logs('ready');
    expect(warned.output.stderr).toContain(`\\"${to}\\" has fewer replicas (1) than \\"${from}\\" (3)`);
    expect(warned.output.stderr).toContain(
      `\\"${to}.dead\\" has a lower min.insync.replicas (1) than \\"${from}\\" (2)`,
    );

    expect((await layoutOf((await kafka.ensureTopic(uniqueName('sent'))).name)).replicas).toEqual([all]);
  });

  it("rides out each broker's death in turn, beside another team's topic that dies with it", async () => {
    await createTopic(uniqueName('theirs'), [[1], [2], [3]]);
    const { from, to, name, env, start, load, goesOn, expectEachOnce } = await setUp();
    const scorers = [start(), start()];
    await Promise.all(scorers.map((scorer) => scorer.logs('ready')));
    const sending = load();
    await goesOn();

    const coordinatorOf = (group) =>
      cluster.admin(`print(admin.describe_consumer_groups([given])[given].result().coordinator.id)`, group);
    const first = await coordinatorOf(to);
    for (const id of [first, ...BROKER_IDS.filter((other) => other !== first)]) {
      await kill(id);
      // Whatever starts during the outage works too, though the dead broker still counts as a leader at first.
      const [tailed, latecomer] = [millrace(['tail', from, '--limit', '1'], { env }), start()];
      await goesOn();
      await latecomer.logs('ready');
      await latecomer.stop();
      expect(await tailed).toMatchObject({ code: 0, stdout: expect.stringContaining('east') });
      const record = {
        topic: from,
        partition: 0,
        offset: 0,
        timestamp: 1,
        value: btoa(JSON.stringify(event(1))),
        headers: [],
      };
      const invoke = `import { handler } from './stream/lambda/handler.ts'; await handler(JSON.parse(process.argv[1])); process.exit();`;
      const payload = JSON.stringify({ eventSource: 'aws:kafka', records: { [`${from}-0`]: [record] } });
      const lambda = startNode(['--import', 'tsx', '--input-type=module', '--eval', invoke, payload], {
        env: { ...env, MILLRACE_MODEL: name, MILLRACE_TO: `${to}-lambda` },
      });
      expect(await lambda.finished).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('"predictions":1'),
      });
      await restart(id);
    }
    await expectEachOnce(await sending.stop());
    for (const scorer of scorers) await scorer.stop();
  });

  it('starts while the first broker in its list hangs', async () => {
    const { start, load, goesOn, expectEachOnce } = await setUp();
    cluster.signal(1, 'SIGSTOP');
    const [scorer, sending] = [start(), load()];
    try {
      await scorer.logs('ready');
      await goesOn();
    } finally {
      cluster.signal(1, 'SIGCONT');
    }
    await expectEachOnce(await sending.stop());
  });

  it('scores the other partitions while one has no leader, and says which', async () => {
    const { from, to, start, load, goesOn, expectEachOnce } = await setUp([[1], [2], [3]], {});
    await Promise.all(
      [to, `${to}.dead`].map((topic) =>
        createTopic(topic, [
          [1, 2, 3],
          [2, 3, 1],
          [3, 1, 2],
        ]),
      ),
    );
    const [scorer, sending] = [start(), load()];
    await goesOn();
    await kill(2);
    await scorer.logs('interrupted; trying again', {
      error: expect.stringMatching(
        `partition 1 of "${from}" has no leader\\). If this lasts, check that all its brokers`,
      ),
    });
    await goesOn([0, 2]);
    await restart(2);
    const sent = await sending.stop();
    await eventually(() =>
      expect(
        scorer.output.stderr
          .trimEnd()
          .split('\n')
          .findLast((line) => !line.includes('"counts"')),
      ).toContain('"ready"'),
    );
    await expectEachOnce(sent);
  });

  it("sends each keyed message once, and in order, through a broker's death", async () => {
    const { kafka, from } = await setUp();
    const topic = await kafka.topic(from);
    async function* outputs() {
      for (let i = 0; i < 20; i++) {
        if (i === 10) void kill(2);
        yield {
          topic,
          messages: events(2000, 2000 * i).map((each, j) => (j % 2 ? each : { value: each.value })),
        };
      }
    }
    await kafka.sendEach(outputs());
    const [found] = await readCommitted(cluster.open, [from]);
    expect(found.map(([, , value]) => value).sort()).toEqual(
      events(40_000)
        .map(({ value }) => value)
        .sort(),
    );
    for (const partition of [0, 1, 2]) {
      const keys = found
        .filter(([at, key]) => at === partition && key)
        .map(([, key]) => Number(key.slice(4)));
      expect(keys).toEqual(keys.toSorted((a, b) => a - b));
    }
  });

  it('sends at once after a death, whichever broker it is told is the controller', async () => {
    const { from, send } = await setUp([[1, 3]]);
    await kill(2);
    for (let i = 0; i < 15; i++) await send(events(1, i));
    const [found] = await readCommitted(cluster.open, [from]);
    expect(found.map(([, key]) => key)).toEqual(events(15).map(({ key }) => key));
  });

  it('follows partitions of the source and the output to other brokers', async () => {
    const { from, to, start, load, goesOn, expectEachOnce } = await setUp([[1], [2]], {});
    await Promise.all([to, `${to}.dead`].map((topic) => createTopic(topic, [[1], [2]])));
    const [, sending] = [start(), load()];
    const client = new Client(cluster.open.split(','));
    onTestFinished(() => client.close());
    await client.connect();
    for (const replicas of [
      [[3], [1]],
      [[1, 2], [3]],
    ]) {
      await goesOn();
      const partitionAssignment = replicas.map((ids, partition) => ({ partition, replicas: ids }));
      await client.admin.alterPartitionReassignments({
        topics: [from, to].map((topic) => ({ topic, partitionAssignment })),
      });
      for (const topic of [from, to])
        await eventually(async () => expect((await layoutOf(topic)).replicas).toEqual(replicas));
    }
    await goesOn();
    await expectEachOnce(await sending.stop());
  });

  it.each(['exactly-once', 'at-least-once'])(
    'takes up partitions that are added to the source, %s',
    async (delivery) => {
      const { kafka, from, to, start, offsets } = await setUp();
      const scorers = [start(['--delivery', delivery]), start(['--delivery', delivery])];
      await Promise.all(scorers.map((scorer) => scorer.logs('ready')));
      await cluster.admin(`admin.create_partitions([NewPartitions(given, 5)])[given].result()`, from);
      const messages = events(500).map((each, i) => ({ ...each, partition: i % 5 }));
      await eventually(async () => expect((await kafka.topic(from)).partitions).toBe(5));
      await kafka.send(await kafka.topic(from), messages);
      await eventually(async () => expect(await offsets()).toEqual([100, 100, 100, 100, 100]));
      const [found] = await readCommitted(cluster.open, [to]);
      expect(found.map(([partition, key]) => `${partition} ${key}`).sort()).toEqual(
        messages.map(({ partition, key }) => `${partition % 3} ${key}`).sort(),
      );
    },
  );

  it('gets through a backlog under quotas that a full batch would outlast its transaction in', async () => {
    const { to, start, send, offsets } = await setUp([[1, 2, 3]]);
    // A broker never hands over a batch that is larger than about ten seconds of the quota.
    for (let first = 0; first < 6000; first += 500) await send(events(500, first));
    await cluster.setQuota(20_000);
    onTestFinished(() => cluster.setQuota());
    const scorer = start();
    await vi.waitFor(async () => expect(await offsets()).toEqual([6000]), {
      timeout: 600_000,
      interval: 1000,
    });
    expect(scorer.output.stderr).not.toContain('cannot read');
    const [found] = await readCommitted(cluster.open, [to]);
    expect(found.map(([, key]) => key)).toEqual(events(6000).map(({ key }) => key));
  });

  it('says what retention took from under it, and goes on', async () => {
    const { from, to, start, send, offsets } = await setUp([[1, 2, 3]]);
    const scorer = start();
    await send(events(10));
    await eventually(async () => expect(await offsets()).toEqual([10]));
    scorer.child.kill('SIGSTOP');
    // The first may answer a fetch that was already waiting.
    await send(events(1, 10));
    await send(events(9, 11));
    await cluster.admin(
      `[done] = admin.delete_records([TopicPartition(given, 0, 15)]).values()\ndone.result()`,
      from,
    );
    scorer.child.kill('SIGCONT');
    await scorer.logs('events were deleted before they were scored', { partition: 0, end: 15 });
    await eventually(async () => expect(await offsets()).toEqual([20]));
    const [{ first }] = scorer.logged('events were deleted before they were scored');
    const [found] = await readCommitted(cluster.open, [to]);
    expect(found.map(([, key]) => key)).toEqual([...events(first), ...events(5, 15)].map(({ key }) => key));
  });

  it('goes on from where a log that lost its end parts, whether or not it has grown past the offset since', async () => {
    const { to, start, send, offsets } = await setUp(
      [
        [1, 2],
        [1, 2],
      ],
      { 'unclean.leader.election.enable': true },
    );
    await Promise.all([to, `${to}.dead`].map((topic) => createTopic(topic, [[3], [3]])));
    const sent = [[], []];
    let next = 0;
    function sendEach(...counts) {
      const messages = counts.flatMap((count, partition) =>
        events(count, (next += count) - count).map((each) => ({ ...each, partition })),
      );
      for (const { partition, key } of messages) sent[partition].push(key);
      return send(messages);
    }
    const scorer = start();
    await sendEach(10, 10);
    await kill(2);
    await sendEach(20, 20);
    await eventually(async () => expect(await offsets()).toEqual([30, 30]));

    scorer.child.kill('SIGSTOP');
    await kill(1);
    await startAgain(2);
    await sendEach(50, 5);
    scorer.child.kill('SIGCONT');

    await eventually(async () => expect(await offsets()).toEqual([60, 15]));
    const [found] = await readCommitted(cluster.open, [to]);
    for (const partition of [0, 1]) {
      expect(scorer.logged(TRUNCATED)).toContainEqual(
        expect.objectContaining({ partition, first: 10, end: 30 }),
      );
      expect(found.filter(([at]) => at === partition).map(([, key]) => key)).toEqual(sent[partition]);
    }
  });
});
