/* All that Millrace asks of Kafka. KafkaJS is no longer maintained, so none of its types or errors leave this folder. */
import { Client } from './client.js';
import type { Compression } from './compression.js';
import type { Message, Span, Topic } from './messages.js';
import { groupOffsets, spansOf, type Source } from './offsets.js';
import { PartitionWriter } from './partition-writer.js';
import { runRelay, type Relay } from './relay.js';
import { scan, type OnBatch } from './scan.js';
import { sendAll, type Output } from './send.js';
import { spansSince } from './since.js';
import { ensureTopic, existingTopic, hasTopic, type TopicSettings } from './topics.js';

/** Failures are a SetupError or a ServiceError. */
export interface Kafka {
  /** Describes a topic, after creating it if it is missing. */
  ensureTopic(name: string, settings?: TopicSettings): Promise<Topic>;
  /** Describes a topic that must exist. */
  topic(name: string): Promise<Topic>;
  hasTopic(name: string): Promise<boolean>;
  /** What each partition holds now. */
  spans(topic: string, sinceTime?: number): Promise<Span[]>;
  /** A group's next offset in each partition. Negative where it has none. */
  offsets(group: string, topic: string): Promise<Map<number, number>>;
  send(topic: Topic, messages: readonly Message[]): Promise<void>;
  /** Sends outputs as they come, over one connection. */
  sendEach(outputs: Iterable<Output> | AsyncIterable<Output>, compression?: Compression): Promise<void>;
  /** Reads a topic's committed messages from the earliest, until the signal aborts. */
  read(topic: string, onBatch: OnBatch, signal: AbortSignal): Promise<void>;
  /** Reads the committed messages in the spans, or until the signal aborts. An `end` may be Infinity. */
  scan(topic: string, spans: readonly Span[], onBatch: OnBatch, signal?: AbortSignal): Promise<void>;
  /** Lends the sole right to move a group's offset in a partition, together with what is written. */
  claim<T>(
    source: Source,
    use: (writer: Pick<PartitionWriter, 'nextOffset' | 'commit'>) => Promise<T>,
  ): Promise<T>;
  /** Turns a topic's messages into others, until the signal aborts. It waits out passing faults. */
  relay(relay: Relay, signal: AbortSignal): Promise<void>;
}

/** It connects only for the length of a call, so there is nothing to close. */
export function kafkaAt(brokers: readonly string[]): Kafka {
  /** Each use has connections of its own, so that none inherits a broken one or holds an idle one. */
  async function withClient<T>(use: (client: Client) => Promise<T>): Promise<T> {
    const client = new Client(brokers);
    try {
      await client.connect();
      return await use(client);
    } finally {
      client.close();
    }
  }
  const attempt = <T>(action: string, work: (client: Client) => Promise<T>): Promise<T> =>
    withClient((client) => client.attempt(action, () => work(client)));

  const sendEach: Kafka['sendEach'] = (outputs, compression) =>
    withClient(async (client) => {
      const producer = await client.connectedProducer();
      for await (const output of outputs) await sendAll(client, producer, [{ compression, ...output }]);
    });

  return {
    ensureTopic: (name, settings = {}) =>
      attempt(`set up topic "${name}" on`, ({ admin }) => ensureTopic(admin, name, settings)),
    topic: (name) => attempt(`find topic "${name}" on`, ({ admin }) => existingTopic(admin, name)),
    hasTopic: (name) => attempt(`find topic "${name}" on`, ({ admin }) => hasTopic(admin, name)),
    spans: (topic, since) =>
      attempt(`read "${topic}" from`, (client) =>
        since === undefined ? spansOf(client, topic) : spansSince(client, topic, since),
      ),
    offsets: (group, topic) =>
      attempt(`read the offsets of "${group}" from`, (client) => groupOffsets(client, group, topic)),
    send: (topic, messages) => sendEach([{ topic, messages }]),
    sendEach,
    read: (topic, onBatch, signal) =>
      withClient(async (client) => {
        const spans = await client.attempt(`read "${topic}" from`, () => spansOf(client, topic));
        await scan(
          client,
          topic,
          spans.map((span) => ({ ...span, end: Infinity })),
          onBatch,
          signal,
        );
      }),
    scan: (topic, spans, onBatch, signal) =>
      withClient((client) => scan(client, topic, structuredClone(spans), onBatch, signal)),
    claim: (source, use) => withClient(async (client) => use(await PartitionWriter.claim(client, source))),
    relay: (relay, signal) => runRelay(brokers, relay, signal),
  };
}
