import type { PartitionOffset, TopicOffsets } from 'kafkajs';
import pRetry from 'p-retry';
import type { Client } from './client.js';
import { errorType } from './errors.js';
import type { Position, GroupPartition, OffsetRange } from './messages.js';

const UNSETTLED = /CONCURRENT_TRANSACTIONS|UNSTABLE_OFFSET|LOAD_IN_PROGRESS|COORDINATOR_NOT_AVAILABLE/;

/** Retries a request that Kafka turns away for the moment that a transaction or a new coordinator takes to settle. */
export function onceSettled<T>(request: () => Promise<T>): Promise<T> {
  return pRetry(request, {
    minTimeout: 5,
    retries: 10,
    shouldRetry: (error) => UNSETTLED.test(errorType(error)),
  });
}

export const isOutsideLog = (error: unknown): boolean => errorType(error) === 'OFFSET_OUT_OF_RANGE';

/**
 * A place as a commit gives it. KafkaJS cannot commit an epoch, so that goes in the offset's metadata. It names its
 * offset, since a tool that moves or mirrors offsets may keep the metadata.
 */
export function committable(
  { topic, partition }: GroupPartition,
  { offset, epoch }: Position,
): TopicOffsets[] {
  const metadata = epoch === undefined ? null : `epoch ${epoch} before ${offset}`;
  const partitions = [{ partition, offset: String(offset), metadata }];
  return [{ topic, partitions }];
}

/** The group's place, once no transaction is about to move it. */
export async function stablePosition(
  client: Client,
  { group, topic, partition }: GroupPartition,
): Promise<Position> {
  const topics = [{ topic, partitions: [{ partition, offset: '' }], stable: true }];
  const { responses } = await onceSettled(async () => {
    const coordinator = await (await client.cluster()).findGroupCoordinator({ groupId: group });
    return coordinator.offsetFetch({ groupId: group, topics });
  });
  const { offset, metadata } = responses[0].partitions[0] as PartitionOffset & { metadata: string | null };
  const noted = /^epoch (\d+) before (\d+)$/.exec(metadata ?? '');
  return { offset: Number(offset), epoch: noted?.[2] === offset ? Number(noted[1]) : undefined };
}

/** By partition. Negative where the group has none. */
export async function groupOffsets(
  client: Client,
  group: string,
  topic: string,
): Promise<Map<number, number>> {
  const [{ partitions }] = await onceSettled(() =>
    client.admin.fetchOffsets({ groupId: group, topics: [topic] }),
  );
  return new Map(partitions.map(({ partition, offset }) => [partition, Number(offset)]));
}

/** One edge of what a read-committed reader can see now, by partition. */
export async function edgesOf(
  client: Client,
  topic: string,
  wanted: readonly number[],
  edge: 'first' | 'end',
): Promise<Map<number, number>> {
  const asked = {
    topic,
    partitions: wanted.map((partition) => ({ partition })),
    fromBeginning: edge === 'first',
  };
  const cluster = await client.cluster();
  await cluster.addTargetTopic(topic);
  const [found] = await cluster.fetchTopicsOffset([asked]);
  return new Map(found.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
}

/** What a read-committed reader can see of each partition now, or of `only` these. */
export async function spansOf(
  client: Client,
  topic: string,
  only?: readonly number[],
): Promise<OffsetRange[]> {
  const cluster = await client.cluster();
  await cluster.addTargetTopic(topic);
  const wanted = only ?? cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => partitionId);
  const firsts = await edgesOf(client, topic, wanted, 'first');
  const ends = await edgesOf(client, topic, wanted, 'end');
  const spans = Array.from(ends, ([partition, end]) => ({
    partition,
    first: firsts.get(partition) ?? 0,
    end,
  }));
  return spans.sort((a, b) => a.partition - b.partition);
}
