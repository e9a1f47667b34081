/* All that Millrace asks of Kafka. KafkaJS is no longer maintained, so none of its types or errors leave this folder. */
import { accessAt, type AclChecks } from './acls/access.js';
import { Client } from './client.js';
import type { Compression } from './compression.js';
import { PartitionWriter, type Writer } from './group/partition-writer.js';
import { runRelay, type Relay } from './group/relay.js';
import { Link } from './link.js';
import type { Message, GroupPartition, OffsetRange, Topic } from './messages.js';
import { groupOffsets, spansOf } from './offsets.js';
import { scan, type OnBatch } from './scan.js';
import { sendAll, type Output } from './send.js';
import { spansSince } from './since.js';
import { TopicLog } from './topic-log.js';
import { ensureTopic, existingTopic, hasTopic, type TopicSettings } from './topics.js';

/** Failures are a SetupError or a ServiceError. */
export interface Kafka extends AclChecks {
  /** Describes a topic, after creating it if it is missing. */
  ensureTopic(name: string, settings?: TopicSettings): Promise<Topic>;
  /** Describes a topic that must exist. */
  topic(name: string): Promise<Topic>;
  hasTopic(name: string): Promise<boolean>;
  /** What each partition holds now. */
  spans(topic: string, sinceTime?: number): Promise<OffsetRange[]>;
  /** A group's next offset in each partition. Negative where it has none. */
  offsets(group: string, topic: string): Promise<Map<number, number>>;
  send(topic: Topic, messages: readonly Message[]): Promise<void>;
  /** Sends outputs as they come, over one connection. */
  sendEach(outputs: Iterable<Output> | AsyncIterable<Output>, compression?: Compression): Promise<void>;
  /** Reads a topic's committed messages from the earliest, until the signal aborts. */
  read(topic: string, onBatch: OnBatch, signal: AbortSignal): Promise<void>;
  /** Reads the committed messages in the spans, or until the signal aborts. An `end` may be Infinity. */
  scan(topic: string, spans: readonly OffsetRange[], onBatch: OnBatch, signal?: AbortSignal): Promise<void>;
  /** Opens a topic to be read at will. Close it after use. */
  log(topic: string): TopicLog;
  /** Lends the sole right to move a group's offset in a partition, together with what is written. */
  claim<T>(source: GroupPartition, use: (writer: Writer) => Promise<T>): Promise<T>;
  /** Turns a topic's messages into others, until the signal aborts. It waits out passing faults. */
  relay(relay: Relay, signal: AbortSignal): Promise<void>;
}

/** About half a minute, which is ample for a new leader to take over. */
const SEND_RETRIES = 37;

/** It connects only for the length of a call, so there is nothing to close but a `log`. */
export function kafkaAt(brokers: readonly string[]): Kafka {
  /** Each use has connections of its own, so that none inherits a broken one or holds an idle one. */
  async function closing<Own extends Client | Link, T>(own: Own, use: (own: Own) => Promise<T>): Promise<T> {
    try {
      return await use(own);
    } finally {
      own.close();
    }
  }
  const withLink = <T>(use: (link: Link) => Promise<T>): Promise<T> => closing(new Link(brokers), use);
  const ask = <T>(action: string, work: (client: Client) => Promise<T>): Promise<T> =>
    withLink((link) => link.persist(action, work));

  // Only the producer that began a send can try it again without doubling it, so its client is never replaced.
  const sendEach: Kafka['sendEach'] = (outputs, compression) =>
    closing(new Client(brokers), async (client) => {
      const producer = await client.connectedProducer({ retries: SEND_RETRIES });
      for await (const output of outputs) await sendAll(client, producer, [{ compression, ...output }]);
    });

  return {
    ...accessAt(brokers),
    ensureTopic: (name, settings = {}) =>
      ask(`set up topic "${name}" on`, (client) => ensureTopic(client, name, settings)),
    topic: (name) => ask(`find topic "${name}" on`, (client) => existingTopic(client, name)),
    hasTopic: (name) => ask(`find topic "${name}" on`, (client) => hasTopic(client, name)),
    spans: (topic, since) =>
      ask(`read "${topic}" from`, (client) =>
        since === undefined ? spansOf(client, topic) : spansSince(client, topic, since),
      ),
    offsets: (group, topic) =>
      ask(`read the offsets of "${group}" from`, (client) => groupOffsets(client, group, topic)),
    send: (topic, messages) => sendEach([{ topic, messages }]),
    sendEach,
    read: (topic, onBatch, signal) =>
      withLink(async (link) => {
        const spans = await link.persist(`read "${topic}" from`, (client) => spansOf(client, topic));
        const endless = spans.map((span) => ({ ...span, end: Infinity }));
        await scan(link, topic, endless, onBatch, signal);
      }),
    scan: (topic, spans, onBatch, signal) =>
      withLink((link) => scan(link, topic, structuredClone(spans), onBatch, signal)),
    log: (topic) => new TopicLog(new Link(brokers), topic),
    claim: (source, use) =>
      withLink(async (link) =>
        use(await link.persist('reach', (client) => PartitionWriter.claim(client, source))),
      ),
    relay: (relay, signal) => withLink((link) => runRelay(link, relay, signal)),
  };
}
