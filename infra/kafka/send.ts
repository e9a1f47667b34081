import type { Producer, RecordMetadata } from 'kafkajs';
import { SetupError } from '../errors.js';
import type { Client } from './client.js';
import { COMPRESSIONS, type Compression } from './compression.js';
import { toKafkaJs } from './convert.js';
import { batchesFor, type Message, type Topic } from './messages.js';

/** The most messages in a send that KafkaJS has to group by partition. */
const MOST_UNGROUPED = 1000;

export interface Output {
  readonly topic: Topic;
  /** Each one must fit the topic. */
  readonly messages: readonly Message[];
  /**
   * Puts them all in this partition, modulo the topic's count. That keeps their order. It also avoids KafkaJS's
   * retry, which can double a send to several brokers. Unset: each message's own.
   */
  readonly partition?: number;
  /** Unset: none. */
  readonly compression?: Compression;
}

export const withCompression = (outputs: readonly Output[], compression: Compression): Output[] =>
  outputs.map((output) => ({ ...output, compression }));

/** KafkaJS drops the messages for a partition that does not exist, and reports success. */
function checkWritten(
  topic: Topic,
  wanted: readonly (number | undefined)[],
  written: RecordMetadata[],
): void {
  const partitions = new Set(written.map(({ partition }) => partition));
  const missed = wanted.find((partition) => partition !== undefined && !partitions.has(partition));
  if (missed === undefined) return;
  throw new SetupError(
    `"${topic.name}" has no partition ${missed}. If the topic was made anew with fewer partitions, start again.`,
  );
}

/** Sends the outputs in order, through a producer or a transaction. */
export async function sendAll(
  client: Client,
  sender: Pick<Producer, 'send'>,
  outputs: readonly Output[],
): Promise<void> {
  for (const { topic, messages, partition, compression = 'none' } of outputs) {
    const place = partition === undefined ? undefined : partition % topic.partitions;
    for (const batch of batchesFor(topic, messages, place === undefined ? MOST_UNGROUPED : Infinity)) {
      const written = await client.attempt(`write "${topic.name}" on`, () =>
        sender.send({
          topic: topic.name,
          messages: toKafkaJs(batch, place),
          compression: COMPRESSIONS.indexOf(compression),
        }),
      );
      checkWritten(topic, place === undefined ? batch.map((each) => each.partition) : [place], written);
    }
  }
}
