/*
 * Finds out what a client may do, without doing it. A broker checks a request's permission before its content, so each
 * probe is a request that needs the permission and can achieve nothing: it names a partition, a member or a producer
 * that does not exist. Any broker answers these, so no coordinator is looked for, which would create Kafka's own topics.
 *
 * Only a refusal counts as one. So a broker that checks in another order, or has no ACLs, is never wrongly blamed. The
 * "authorized operations" of Metadata could not promise that, and have nothing for transactional ids.
 */
import type { Broker } from 'kafkajs';
import type { Client } from '../client.js';
import { errorType, isAnswer, isUnauthorized } from '../errors.js';
import { describeTransaction, type Sender } from '../protocol/describe-transactions.js';
import type { Permission } from './permissions.js';

const NO_PARTITION = 2 ** 31 - 1;
const NO_MEMBER = { memberId: 'millrace-permission-check', groupGenerationId: 0 };
const NO_PRODUCER = { producerId: String(2n ** 63n - 1n), producerEpoch: 0 };

/** With the requests that KafkaJS's types leave out. */
type AnyBroker = Broker &
  Record<'heartbeat' | 'endTxn' | 'createTopics', (request: object) => Promise<unknown>> & {
    connectionPool: Sender;
  };

type Probe = (broker: AnyBroker, name: string) => Promise<unknown>;

const PROBES: Record<Permission['resource'], Partial<Record<Permission['operation'], Probe>>> = {
  topic: {
    Describe: (broker, topic) => broker.metadata([topic]),
    Read: (broker, topic) =>
      broker.fetch({
        maxWaitTime: 0,
        topics: [{ topic, partitions: [{ partition: NO_PARTITION, fetchOffset: '0', maxBytes: 1 }] }],
      }),
    Write: (broker, topic) =>
      broker.produce({
        producerId: -1,
        producerEpoch: -1,
        topicData: [{ topic, partitions: [{ partition: NO_PARTITION, firstSequence: -1, messages: [] }] }],
      }),
    async Create(broker, topic) {
      const found = await broker.metadata([topic]).then(() => '', errorType);
      if (found === 'UNKNOWN_TOPIC_OR_PARTITION')
        await broker.createTopics({ topics: [{ topic }], validateOnly: true });
    },
  },
  group: {
    Describe: (broker, groupId) => broker.describeGroups({ groupIds: [groupId] }),
    Read: (broker, groupId) => broker.heartbeat({ groupId, ...NO_MEMBER }),
  },
  'transactional id': {
    Describe: (broker, id) => describeTransaction(broker.connectionPool, id),
    Write: (broker, transactionalId) =>
      broker.endTxn({ transactionalId, ...NO_PRODUCER, transactionResult: false }),
  },
};

async function namesOf(broker: Broker, { name, perPartitionOf }: Permission): Promise<string[]> {
  if (perPartitionOf === undefined) return [name];
  const length = await broker.metadata([perPartitionOf]).then(
    ({ topicMetadata }) => topicMetadata[0].partitionMetadata.length,
    // A topic that is hidden, or has yet to be created, has at least one.
    () => 1,
  );
  return Array.from({ length }, (_, partition) => `${name}${partition}`);
}

async function isRefused(broker: AnyBroker, permission: Permission): Promise<boolean> {
  for (const name of await namesOf(broker, permission)) {
    try {
      await PROBES[permission.resource][permission.operation]?.(broker, name);
    } catch (error) {
      if (isUnauthorized(error)) return true;
      if (!isAnswer(error)) throw error;
    }
  }
  return false;
}

/** Those that the brokers refuse. It writes nothing, joins no group and fences no producer. */
export async function missingPermissions(
  client: Client,
  needed: readonly Permission[],
): Promise<Permission[]> {
  const broker = (await (await client.cluster()).anyBroker()) as AnyBroker;
  const refused = await Promise.all(needed.map((permission) => isRefused(broker, permission)));
  return needed.filter((_, i) => refused[i]);
}
