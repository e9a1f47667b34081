import kafkajs, { type CompressionTypes, type Producer } from 'kafkajs';
import pMap from 'p-map';
import { SetupError } from '../../core/errors.js';
import type { Client } from './client.js';
import type { Compression } from './compression.js';
import { toKafkaJs } from './convert.js';
import { batchesFor, type Message, type Topic } from './messages.js';

const PARTITIONS_AT_ONCE = 8;

const { None, GZIP, Snappy, LZ4, ZSTD } = kafkajs.CompressionTypes;
const CODECS: Record<Compression, CompressionTypes> = {
  none: None,
  gzip: GZIP,
  snappy: Snappy,
  lz4: LZ4,
  zstd: ZSTD,
};

export interface Output {
  readonly topic: Topic;
  /** Each one must fit the topic. */
  readonly messages: readonly Message[];
  /** Puts them all in this partition, modulo the topic's count, which keeps their order. Unset: each message's own. */
  readonly partition?: number;
  /** Unset: none. */
  readonly compression?: Compression;
}

export const withCompression = (outputs: readonly Output[], compression: Compression): Output[] =>
  outputs.map((output) => ({ ...output, compression }));

/** One for the process, so that messages with no key go on taking turns from one send to the next. */
const partitioner = kafkajs.Partitioners.DefaultPartitioner();

/** Left to choose, KafkaJS would choose anew on each retry, and so lose or double what it sends to several brokers. */
async function byPartition(
  client: Client,
  { topic, messages, partition }: Output,
): Promise<Map<number, readonly Message[]>> {
  if (partition !== undefined) return new Map([[partition % topic.partitions, messages]]);
  const cluster = await client.cluster();
  await client.attempt(`write "${topic.name}" on`, () => cluster.addTargetTopic(topic.name));
  const partitionMetadata = cluster.findTopicPartitionMetadata(topic.name);
  const groups = new Map<number, Message[]>();
  for (const message of messages) {
    const { key, partition: own } = message;
    const place = partitioner({
      topic: topic.name,
      partitionMetadata,
      message: { key, partition: own, value: null },
    });
    const group = groups.get(place) ?? [];
    groups.set(place, group);
    group.push(message);
  }
  return groups;
}

/** Sends the outputs in order, through a producer or a transaction. */
export async function sendAll(
  client: Client,
  sender: Pick<Producer, 'send'>,
  outputs: readonly Output[],
): Promise<void> {
  for (const output of outputs) {
    const { topic, compression = 'none' } = output;
    const sendTo = async ([partition, messages]: [number, readonly Message[]]): Promise<void> => {
      for (const batch of batchesFor(topic, messages)) {
        const written = await client.attempt(`write "${topic.name}" on`, () =>
          sender.send({
            topic: topic.name,
            messages: toKafkaJs(batch, partition),
            compression: CODECS[compression],
          }),
        );
        // KafkaJS drops the messages for a partition that does not exist, and reports success.
        if (written.length === 0)
          throw new SetupError(
            `"${topic.name}" has no partition ${partition}. If the topic was made anew with fewer partitions, start again.`,
          );
      }
    };
    await pMap(await byPartition(client, output), sendTo, { concurrency: PARTITIONS_AT_ONCE });
  }
}
