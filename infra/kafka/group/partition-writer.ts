/*
 * Exactly once without KIP-447, which KafkaJS lacks: the broker cannot tell that a transaction comes from a member
 * that has lost its partition. So each source partition has a transactional id of its own. Whoever takes the
 * partition first starts a producer under that id, which shuts out the earlier one and settles its open transaction,
 * and only then reads the group's offset. From then on the offset moves through this writer, or this writer fails.
 */
import type { Producer } from 'kafkajs';
import { transactionalIdPrefix } from '../acls/permissions.js';
import type { Client } from '../client.js';
import type { Position, GroupPartition } from '../messages.js';
import { committable, onceSettled, stablePosition } from '../offsets.js';
import { sendAll, type Output } from '../send.js';

/** Moves a group's place in one partition, together with what is made of the messages. */
export interface Writer {
  /** The group's place when the writer was made. */
  readonly place: Position;
  /** After a failure, make a new writer. */
  commit(outputs: readonly Output[], next: Position): Promise<void>;
}

export class PartitionWriter implements Writer {
  private constructor(
    private readonly client: Client,
    private readonly producer: Producer,
    private readonly source: GroupPartition,
    readonly place: Position,
  ) {}

  static claim(client: Client, source: GroupPartition): Promise<PartitionWriter> {
    const { group, topic, partition } = source;
    return client.attempt(`claim partition ${partition} of "${topic}" on`, async () => {
      const producer = client.producer(`${transactionalIdPrefix(group, topic)}${partition}`);
      await producer.connect();
      // It is the first transaction that fences, not the connection.
      await (await onceSettled(() => producer.transaction())).abort();
      return new PartitionWriter(client, producer, source, await stablePosition(client, source));
    });
  }

  /** All or nothing. */
  async commit(outputs: readonly Output[], next: Position): Promise<void> {
    const { client, source } = this;
    const transaction = await client.attempt('start a transaction on', () => this.producer.transaction());
    try {
      await sendAll(client, transaction, outputs);
      await client.attempt('commit a transaction on', async () => {
        const topics = committable(source, next);
        await onceSettled(() => transaction.sendOffsets({ consumerGroupId: source.group, topics }));
        await transaction.commit();
      });
    } catch (error) {
      // This only frees readers sooner: the next claim settles the transaction in any case.
      await client.attempt('abort a transaction on', () => transaction.abort()).catch(() => undefined);
      throw error;
    }
  }
}
