import kafkajs, { type PartitionMetadata } from 'kafkajs';
import pRetry from 'p-retry';
import { SetupError } from '../../core/errors.js';
import type { Client } from './client.js';
import { errorType } from './errors.js';
import type { Topic } from './messages.js';

const CONFIG_NAMES = { maxMessageBytes: 'max.message.bytes', minInSyncReplicas: 'min.insync.replicas' };
const KAFKA_DEFAULT_MAX_MESSAGE_BYTES = 1_048_588;
/** Kafka's own default is one replica, however many brokers there are. */
const USUAL_REPLICAS = 3;
const BROKERS_DEFAULT = -1;

type Configs = Partial<Pick<Topic, keyof typeof CONFIG_NAMES>>;

/** For a topic that has to be created. Unset: up to three replicas, and else the broker's defaults. */
export type TopicSettings = Partial<Omit<Topic, 'name'>>;

/** What makes a topic lose messages. Each is unset if there is no limit, or if this client may not see it. */
export interface Retention {
  readonly ms?: number;
  readonly bytes?: number;
  readonly isCompacted?: boolean;
}

/** In the order of their names. */
async function settingsOf(
  { admin }: Client,
  name: string,
  configNames: string[],
): Promise<(string | undefined)[]> {
  try {
    const { resources } = await admin.describeConfigs({
      includeSynonyms: false,
      resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name, configNames }],
    });
    return configNames.map(
      (wanted) => resources[0].configEntries.find(({ configName }) => configName === wanted)?.configValue,
    );
  } catch (error) {
    // Reading a topic's settings is a permission of its own, which few clients have.
    if (errorType(error) === 'TOPIC_AUTHORIZATION_FAILED') return [];
    throw error;
  }
}

const ifPositive = (text: string | undefined): number | undefined =>
  Number(text) > 0 ? Number(text) : undefined;

async function configsOf(client: Client, name: string): Promise<Configs> {
  const [bytes, replicas] = await settingsOf(client, name, [
    CONFIG_NAMES.maxMessageBytes,
    CONFIG_NAMES.minInSyncReplicas,
  ]);
  return { maxMessageBytes: ifPositive(bytes), minInSyncReplicas: ifPositive(replicas) };
}

export async function retentionOf(client: Client, name: string): Promise<Retention> {
  const [policy, ms, bytes] = await settingsOf(client, name, [
    'cleanup.policy',
    'retention.ms',
    'retention.bytes',
  ]);
  const limits = policy?.includes('delete') ? { ms: ifPositive(ms), bytes: ifPositive(bytes) } : {};
  return { ...limits, isCompacted: policy?.includes('compact') };
}

/** As they are now, with a leader or without. */
export async function partitionsOf(client: Client, name: string): Promise<PartitionMetadata[]> {
  const broker = await (await client.cluster()).anyBroker();
  return (await broker.metadata([name])).topicMetadata[0].partitionMetadata;
}

async function describe(client: Client, name: string): Promise<Topic> {
  const partitions = await partitionsOf(client, name);
  const { maxMessageBytes = KAFKA_DEFAULT_MAX_MESSAGE_BYTES, minInSyncReplicas } = await configsOf(
    client,
    name,
  );
  // A partition that is being moved lists its old replicas and its new.
  const replicas = Math.min(...partitions.map((partition) => partition.replicas.length));
  return { name, partitions: partitions.length, replicas, minInSyncReplicas, maxMessageBytes };
}

/** Each broker hears of a new topic a moment after the controller has made it. */
function describeOnceKnown(client: Client, name: string): Promise<Topic> {
  return pRetry(() => describe(client, name), {
    minTimeout: 20,
    retries: 8,
    shouldRetry: (error) => /UNKNOWN_TOPIC|LEADER_NOT_AVAILABLE/.test(errorType(error)),
  });
}

export async function hasTopic(client: Client, name: string): Promise<boolean> {
  try {
    await partitionsOf(client, name);
    return true;
  } catch (error) {
    if (errorType(error) === 'UNKNOWN_TOPIC_OR_PARTITION') return false;
    throw error;
  }
}

export async function existingTopic(client: Client, name: string): Promise<Topic> {
  if (await hasTopic(client, name)) return describeOnceKnown(client, name);
  throw new SetupError(`there is no topic ${JSON.stringify(name)}. Check the name.`);
}

async function create(client: Client, name: string, settings: TopicSettings): Promise<void> {
  const createWith = async (replicationFactor: number): Promise<void> => {
    const configEntries = (Object.keys(CONFIG_NAMES) as (keyof Configs)[])
      .filter((key) => settings[key] !== undefined)
      .map((key) => ({ name: CONFIG_NAMES[key], value: String(settings[key]) }));
    const topics = [{ topic: name, numPartitions: settings.partitions, replicationFactor, configEntries }];
    await client.admin.createTopics({ topics, waitForLeaders: false });
  };
  const brokersUp = (await client.cluster()).addresses.length;
  // The broker's default is never fewer than one, and its policy may allow no other.
  if ((settings.replicas ?? brokersUp) === 1) return createWith(BROKERS_DEFAULT);
  if (settings.replicas !== undefined) return createWith(settings.replicas);
  // A broker that is down is not listed, but can be given a replica.
  return createWith(USUAL_REPLICAS).catch((error: unknown) => {
    if (errorType(error) !== 'INVALID_REPLICATION_FACTOR') throw error;
    return createWith(Math.min(brokersUp, USUAL_REPLICAS));
  });
}

export async function ensureTopic(client: Client, name: string, settings: TopicSettings): Promise<Topic> {
  if (!(await hasTopic(client, name))) await create(client, name, settings);
  return describeOnceKnown(client, name);
}
