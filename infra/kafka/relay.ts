import { isOutOfMemory } from '../../out-of-memory.js';
import { memoryError, ServiceError } from '../errors.js';
import { Client } from './client.js';
import { consume, type Subscription } from './consume.js';
import type { Received, Span } from './messages.js';
import { groupOffsets, spansOf } from './offsets.js';
import { PartitionWriter } from './partition-writer.js';
import { sendAll, type Output } from './send.js';
import { pause, unlessAborted } from './waiting.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;

export type Delivery = 'exactly-once' | 'at-least-once';

export interface Relay extends Omit<Subscription, 'onBatch'> {
  readonly delivery: Delivery;
  /** Takes messages of one partition, in order, and must call `commit` once. Until that resolves they may come again. */
  readonly onBatch: (messages: Received[], commit: (outputs: Output[]) => Promise<void>) => Promise<void>;
  /** Hears of each failure that is being waited out. */
  readonly onRetry: (error: ServiceError) => void;
}

const after = (messages: readonly Received[]): number => messages[messages.length - 1].offset + 1;

function exactlyOnce(client: Client, relay: Relay): Subscription {
  const { group, topic } = relay;
  const writers = new Map<number, PartitionWriter>();

  async function writerFor({ partition, offset }: Received): Promise<PartitionWriter> {
    const known = writers.get(partition);
    if (known && offset >= known.nextOffset) return known;
    // If the consumer has gone back, only the group's offset can tell a repeat from a reset.
    known?.close();
    const writer = await PartitionWriter.claim(client, { group, topic, partition });
    writers.set(partition, writer);
    return writer;
  }

  return {
    ...relay,
    async onBatch(fetched) {
      const writer = await writerFor(fetched[0]);
      // The fetch came before the claim, so the partition's last owner may have committed some of these.
      const messages = fetched.filter(({ offset }) => offset >= writer.nextOffset);
      if (messages.length > 0)
        await relay.onBatch(messages, (outputs) => writer.commit(outputs, after(messages)));
    },
    onAssigned(partitions) {
      // Even a partition that is ours again may have had another owner in between.
      for (const writer of writers.values()) writer.close();
      writers.clear();
      relay.onAssigned(partitions);
    },
  };
}

async function atLeastOnce(client: Client, relay: Relay): Promise<Subscription> {
  const producer = await client.connectedProducer();
  return {
    ...relay,
    onBatch: (messages, commitOffset) =>
      relay.onBatch(messages, async (outputs) => {
        await sendAll(client, producer, outputs);
        await commitOffset(after(messages));
      }),
  };
}

/** From an offset on either side of a partition's log, KafkaJS's consumer goes to the earliest without a word. */
export function reportOutsideLog(
  offsets: ReadonlyMap<number, number>,
  spans: readonly Span[],
  { onExpired, onTruncated }: Pick<Relay, 'onExpired' | 'onTruncated'>,
): void {
  for (const { partition, first, end } of spans) {
    const offset = offsets.get(partition) ?? -1;
    if (offset >= 0 && offset < first) onExpired({ partition, first: offset, end: first });
    if (offset > end) onTruncated?.({ partition, offset });
  }
}

async function subscribe(client: Client, relay: Relay): Promise<Subscription> {
  await client.connect();
  const { group, topic } = relay;
  await client.attempt(`read "${topic}" from`, async () => {
    reportOutsideLog(await groupOffsets(client, group, topic), await spansOf(client, topic), relay);
  });
  return relay.delivery === 'exactly-once' ? exactlyOnce(client, relay) : atLeastOnce(client, relay);
}

/**
 * Turns a topic's messages into others, until the signal aborts. After a ServiceError the outcome of a commit may be
 * unknown, so it starts afresh from the group's offsets. So it does after a failed allocation. Any other error ends it.
 */
export async function runRelay(brokers: readonly string[], relay: Relay, signal: AbortSignal): Promise<void> {
  let pauseMs = FIRST_PAUSE_MS;
  const onBatch: Relay['onBatch'] = async (messages, commit) => {
    await relay.onBatch(messages, commit);
    pauseMs = FIRST_PAUSE_MS;
  };
  while (!signal.aborted) {
    const client = new Client(brokers);
    try {
      const subscription = await unlessAborted(subscribe(client, { ...relay, onBatch }), signal);
      if (subscription) await consume(client, subscription, signal);
    } catch (error) {
      const fault = isOutOfMemory(error) ? memoryError('this process', error) : error;
      if (!(fault instanceof ServiceError)) throw error;
      relay.onRetry(fault);
    } finally {
      client.close();
    }
    await pause(pauseMs, signal);
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
  }
}
