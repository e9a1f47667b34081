/* A topic as a log to be read at will: committed messages, with no group and no long poll. Each call outlasts a broker. */
import type { Client } from './client.js';
import { PartitionReader, type Fetched, type LogListeners } from './group/partition-reader.js';
import type { Link } from './link.js';
import type { OffsetRange, Position, Received } from './messages.js';
import { edgesOf, isOutsideLog, spansOf } from './offsets.js';
import { topicIdOf } from './protocol/topic-id.js';
import { fetchOnce } from './scan.js';
import { partitionsOf, retentionOf, type Retention } from './topics.js';

const SAMPLE_BYTES = 2 ** 16;

export class TopicLog {
  constructor(
    private readonly link: Link,
    readonly topic: string,
  ) {}

  /** Undefined before Kafka 2.8. */
  id(): Promise<string | undefined> {
    return this.ask(async (client) => topicIdOf(await (await client.cluster()).anyBroker(), this.topic));
  }

  retention(): Promise<Retention> {
    return this.ask((client) => retentionOf(client, this.topic));
  }

  spans(): Promise<OffsetRange[]> {
    return this.ask(async (client) => spansOf(client, this.topic, await this.partitions(client)));
  }

  /** By partition, new ones too. An open transaction is beyond the end. */
  ends(only?: readonly number[]): Promise<Map<number, number>> {
    return this.ask(async (client) =>
      edgesOf(client, this.topic, only ?? (await this.partitions(client)), 'end'),
    );
  }

  /** Up to `count` of the messages in a span, from its start. None if that has just been deleted. */
  sample({ partition, first, end }: OffsetRange, count: number): Promise<Received[]> {
    return this.ask(async (client) => {
      let messages: Received[] = [];
      for (let next = first; next < end && messages.length < count;) {
        const asked = [{ partition, first: next }];
        const read = (await fetchOnce(client, this.topic, asked, { waitMs: 0, bytes: SAMPLE_BYTES })).at(0);
        if (!read || read.lastOffset < next) break;
        messages = messages.concat(read.messages.filter(({ offset }) => offset >= next && offset < end));
        next = read.lastOffset + 1;
      }
      return messages.slice(0, count);
    }).catch((error: unknown) => {
      if (isOutsideLog(error)) return [];
      throw error;
    });
  }

  /** Gives one fetch for each call. The listeners hear if the log has changed under the place. */
  readerOf(partition: number, bytes: number, listeners: LogListeners): (from: Position) => Promise<Fetched> {
    const reader = new PartitionReader({ topic: this.topic, partition }, bytes, listeners);
    return (from) => this.ask((client) => reader.fetch(client, from, 0));
  }

  close(): void {
    this.link.close();
  }

  private async partitions(client: Client): Promise<number[]> {
    const [cluster, now] = [await client.cluster(), await partitionsOf(client, this.topic)];
    await cluster.addTargetTopic(this.topic);
    if (cluster.findTopicPartitionMetadata(this.topic).length !== now.length) await cluster.refreshMetadata();
    return now.map(({ partitionId }) => partitionId);
  }

  private ask<T>(work: (client: Client) => Promise<T>): Promise<T> {
    return this.link.persist(`read "${this.topic}" from`, work);
  }
}
