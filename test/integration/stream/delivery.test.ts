import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Client } from '../../../infra/kafka/client.js';
import { PartitionWriter } from '../../../infra/kafka/group/partition-writer.js';
import { stablePosition } from '../../../infra/kafka/offsets.js';
import { withConfluent } from '../../support/confluent.js';
import { eventually, follow, headersOf, jsonOf, kafka, uniqueName } from '../../support/kafka.js';
import { events, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const PARTITIONS = 3;
const isBad = (offset: number) => offset % 100 === 99;
const range = (length: number) => Array.from({ length }, (_, i) => i);

/** The same offsets in every partition, some of them bad events. */
const backlog = (count: number, first = 0) =>
  range(PARTITIONS).flatMap((partition) =>
    events(count, first).map(({ value }, i) => ({ value: isBad(first + i) ? '{bad' : value, partition })),
  );

async function connectedClient() {
  const client = new Client([stackEnv.MILLRACE_KAFKA]);
  onTestFinished(() => client.close());
  await client.connect();
  return client;
}

function followOutputs(to: string) {
  const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
  const total = () => predictions.length + dead.length;

  /** A partition is written in order, so once its last offset is in, any loss or double is too. */
  async function expectEachOnceInOrder(count: number) {
    await eventually(() => expect(total()).toBeGreaterThanOrEqual(count * PARTITIONS));
    for (const partition of range(PARTITIONS)) {
      const here = (message) => message.partition === partition;
      await eventually(() => {
        expect(jsonOf(predictions.findLast(here)).source).toMatchObject({ partition, offset: count - 2 });
        expect(headersOf(dead.findLast(here))['millrace-source-offset']).toBe(String(count - 1));
      });
      const scored = predictions.filter(here).map((message) => jsonOf(message).source.offset);
      const rejected = dead
        .filter(here)
        .map((message) => Number(headersOf(message)['millrace-source-offset']));
      expect(scored).toEqual(range(count).filter((offset) => !isBad(offset)));
      expect(rejected).toEqual(range(count).filter(isBad));
    }
  }
  return { total, expectEachOnceInOrder };
}

describeWithStack('millrace score: delivery', () => {
  it.each(['exactly-once', 'at-least-once'])(
    'finishes its batch on SIGTERM in a backlog, %s',
    async (delivery) => {
      const { to, publishLive, send, start } = await scoringSetup(PARTITIONS);
      const count = 15_000;
      await publishLive(await fit());
      await send(backlog(count));
      const { total, expectEachOnceInOrder } = followOutputs(to);

      const stopped = start({ flags: ['--delivery', delivery] });
      await stopped.logs('ready');
      await eventually(() => expect(total()).toBeGreaterThan(0));
      const { predictions, deadLetters } = await stopped.stop();
      await eventually(() => expect(total()).toBe(predictions + deadLetters));

      const last = start({ flags: ['--delivery', delivery] });
      await last.logs('ready');
      await expectEachOnceInOrder(count);
      expect((await last.stop()).predictions + predictions).toBe(count * PARTITIONS * 0.99);
    },
  );

  it('gets through a compressed backlog that is twice its heap', async () => {
    const { kafka, from, to, publishLive, start } = await scoringSetup();
    await publishLive(await fit());
    const count = 800;
    await withConfluent(
      stackEnv.MILLRACE_KAFKA,
      `
producer = Producer({**config, 'compression.type': 'zstd'})
value = json.dumps({'site': 'east', 'size': 1, 'padding': 'x' * 200_000})
for _ in range(given['count']): producer.produce(given['from'], value)
producer.flush()`,
      { from, count },
    );
    const scorer = start({ flags: ['--group', to], env: { NODE_OPTIONS: '--max-old-space-size=80' } });
    await eventually(async () =>
      expect((await kafka.offsets(to, from)).get(0), scorer.output.stderr).toBe(count),
    );
  });

  it('says which events were deleted before it came to them', async () => {
    const { kafka, from, to, publishLive, send, start } = await scoringSetup();
    await publishLive(await fit());
    await send(events(10));
    await kafka.claim({ group: to, topic: from, partition: 0 }, (writer) => writer.commit([], { offset: 2 }));
    const { admin } = await connectedClient();
    await admin.fetchTopicOffsets(from);
    await admin.deleteTopicRecords({ topic: from, partitions: [{ partition: 0, offset: '7' }] });
    const scorer = start({ flags: ['--group', to] });
    await scorer.logs('events were deleted before they were scored', { partition: 0, first: 2, end: 7 });
    const predictions = follow(to);
    await eventually(() => expect(predictions.map((each) => jsonOf(each).source.offset)).toEqual([7, 8, 9]));
  });

  it('says which events were deleted while it was behind, and takes no marker for one', async () => {
    const [group, topic] = ['group', 'events'].map(uniqueName);
    const source = await kafka().ensureTopic(topic);
    const client = await connectedClient();
    const producer = await PartitionWriter.claim(client, { group: uniqueName('other'), topic, partition: 0 });
    /** Takes three offsets, the last for the transaction's marker. */
    const sendTwo = () => producer.commit([{ topic: source, messages: events(2) }], { offset: 0 });
    const [seen, expired, stop] = [[], [], new AbortController()];
    onTestFinished(() => stop.abort());
    const ignore = () => undefined;
    await sendTwo();

    async function onBatch(messages, commit) {
      seen.push(...messages.map(({ offset }) => offset));
      await commit([]);
      if (seen.length === 2) await sendTwo();
      else if (seen.length === 4) {
        await kafka().send(source, events(4));
        await client.admin.fetchTopicOffsets(topic);
        await client.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '9' }] });
      } else stop.abort();
    }
    const listeners = { onBatch, onReady: ignore, onLag: ignore, onRetry: ignore };
    const onExpired = (span) => expired.push(span);
    await kafka().relay(
      { group, topic, delivery: 'exactly-once', sessionMs: 30_000, ...listeners, onExpired },
      stop.signal,
    );
    expect(seen).toEqual([0, 1, 3, 4, 9]);
    expect(expired).toEqual([{ partition: 0, first: 6, end: 9 }]);
  });

  it('commits past markers, so that none is later missed as an event', async () => {
    const { kafka, from, to, publishLive, start } = await scoringSetup();
    await publishLive(await fit());
    const producer = (await connectedClient()).producer(uniqueName('other'));
    await producer.connect();
    start({ flags: ['--group', to] });
    for (const [ending, offset] of [
      ['commit', 3],
      ['abort', 6],
    ]) {
      const transaction = await producer.transaction();
      await transaction.send({ topic: from, messages: events(2) });
      await transaction[ending]();
      await eventually(async () => expect((await kafka.offsets(to, from)).get(0)).toBe(offset));
    }
  });

  it('reads a topic from its start that was made anew, and refilled, during a batch', async () => {
    const [group, topic] = ['group', 'events'].map(uniqueName);
    await kafka().send(await kafka().ensureTopic(topic), events(3));
    const [{ admin }, seen, lost, stop] = [await connectedClient(), [], [], new AbortController()];
    onTestFinished(() => stop.abort());
    async function onBatch(messages, commit) {
      await commit([]);
      if (seen.push(...messages.map(({ key }) => String(key))) > 3) return stop.abort();
      await admin.deleteTopics({ topics: [topic] });
      await eventually(async () => expect(await kafka().hasTopic(topic)).toBe(false));
      await kafka().send(await kafka().ensureTopic(topic), events(5, 3));
      await sleep(300); // The id is trusted for a moment.
    }
    const ignore = () => undefined;
    const listeners = {
      onBatch,
      onReady: ignore,
      onLag: ignore,
      onRetry: ignore,
      onTruncated: (range) => lost.push(range),
    };
    await kafka().relay(
      { group, topic, delivery: 'exactly-once', sessionMs: 30_000, ...listeners },
      stop.signal,
    );
    expect(seen).toEqual(events(8).map(({ key }) => key));
    expect(lost).toEqual([{ partition: 0, first: 0, end: 3 }]);
  });

  it('leaves the group when it is stopped during its first join', async () => {
    const { to, publishLive, start } = await scoringSetup(2);
    await publishLive(await fit());
    const [flags, { admin }] = [['--group', to, '--session-seconds', '600'], await connectedClient()];
    const members = async () => (await admin.describeGroups([to])).groups[0].members.length;
    const frozen = start({ flags });
    await frozen.logs('ready');
    frozen.child.kill('SIGSTOP');
    const joining = start({ flags });
    await eventually(async () => expect(await members()).toBe(2));
    await joining.stop();
    expect(await members()).toBe(1);
  });

  it('moves no offset when the output has lost the partition that it writes to', async () => {
    const source = { group: uniqueName('group'), topic: uniqueName('events'), partition: 0 };
    await kafka().ensureTopic(source.topic);
    // As a scorer remembers a topic that has since been made anew, with one partition.
    const topic = {
      ...(await kafka().ensureTopic(uniqueName('predictions'), { partitions: 1 })),
      partitions: 3,
    };
    const output = { topic, messages: events(1), partition: 2 };
    const refusal = { name: 'SetupError', message: expect.stringContaining('has no partition 2') };

    await expect(
      kafka().claim(source, (writer) => writer.commit([output], { offset: 1 })),
    ).rejects.toMatchObject(refusal);
    expect(await kafka().claim(source, async (writer) => writer.place.offset)).toBe(-1);
    await expect(kafka().sendEach([output])).rejects.toMatchObject(refusal);
    await expect(kafka().send(topic, [{ value: 'x', partition: 2 }])).rejects.toMatchObject(refusal);
  });

  it("does not trust the group's offset while a transaction may still move it", async () => {
    const source = { group: uniqueName('group'), topic: uniqueName('events'), partition: 0 };
    await kafka().ensureTopic(source.topic);
    const client = await connectedClient();
    const producer = client.producer(uniqueName('other'));
    await producer.connect();
    const transaction = await producer.transaction();
    const topics = [{ topic: source.topic, partitions: [{ partition: 0, offset: '5' }] }];
    await transaction.sendOffsets({ consumerGroupId: source.group, topics });

    const stable = stablePosition(client, source);
    expect((await kafka().offsets(source.group, source.topic)).get(0), 'a plain request').toBe(-1);
    await transaction.commit();
    expect(await stable).toEqual({ offset: 5 });
  });

  it("takes back what a partition's dead owner had written but not committed", async () => {
    const { kafka, from, to, publishLive, send, start } = await scoringSetup();
    await publishLive(await fit());
    await send(events(2));
    await kafka.ensureTopic(to);
    const producer = (await connectedClient()).producer(`${to}:${from}:0`);
    await producer.connect();
    const transaction = await producer.transaction();
    await transaction.send({ topic: to, messages: [{ key: 'key-0', value: 'half done' }] });
    const topics = [{ topic: from, partitions: [{ partition: 0, offset: '1' }] }];
    await transaction.sendOffsets({ consumerGroupId: to, topics });

    await start({ flags: ['--group', to] }).logs('ready');
    const predictions = follow(to);
    await eventually(() => expect(predictions.map((each) => jsonOf(each).source.offset)).toEqual([0, 1]));
    await expect(transaction.commit()).rejects.toThrow();
  });

  it('shares the partitions with a second scorer, and takes them back', async () => {
    const { to, publishLive, send, start } = await scoringSetup(PARTITIONS);
    await publishLive(await fit());
    const first = start();
    await first.logs('ready', { partitions: range(PARTITIONS) });
    const { expectEachOnceInOrder } = followOutputs(to);
    let sent = 0;
    const sendMore = async () => {
      await send(backlog(100, sent));
      sent += 100;
    };

    const second = start();
    while (second.logged('ready').length === 0 && second.child.exitCode === null) await sendMore();
    await sendMore();
    await expectEachOnceInOrder(sent);
    const [shared] = await Promise.all([second.stop(), sendMore()]);
    await sendMore();
    await expectEachOnceInOrder(sent);

    expect(shared.predictions).toBeGreaterThan(0);
    expect(shared.predictions + (await first.stop()).predictions).toBe(sent * PARTITIONS * 0.99);
  });

  it("shuts out a partition's earlier owner, and tells the new one where it stopped", async () => {
    const source = { group: uniqueName('group'), topic: uniqueName('events'), partition: 0 };
    await kafka().ensureTopic(source.topic);
    const topic = await kafka().ensureTopic(uniqueName('predictions'));
    const written = follow(topic.name);
    const client = await connectedClient();
    const write = (writer, value, next) =>
      writer.commit([{ topic, messages: [{ value }] }], { offset: next });

    const earlier = await PartitionWriter.claim(client, source);
    await write(earlier, 'before', 1);
    const later = await PartitionWriter.claim(client, source);
    expect(later.place.offset).toBe(1);
    await expect(write(earlier, 'too late', 2)).rejects.toMatchObject({ name: 'ServiceError' });
    await write(later, 'after', 2);
    await eventually(() => expect(written.map(({ value }) => String(value))).toEqual(['before', 'after']));
  });
});
