/* How a cluster stands, for `doctor`. It only reads. */
import kafkajs from 'kafkajs';
import { errorText } from '../../core/errors.js';
import { withDeadline } from '../../core/waiting.js';
import { Client } from './client.js';
import { errorType, isAnswer } from './errors.js';
import { partitionsOf } from './topics.js';

const ANSWER_MS = 5000;

export interface BrokerState {
  /** As the cluster tells it to clients. */
  readonly address: string;
  readonly fault?: string;
}

export interface Replication {
  /** Those of the partition that has the fewest. */
  readonly replicas: number;
  /** The partitions that have no leader. */
  readonly offline: number[];
  /** The partitions with a replica that is not in sync. */
  readonly behind: number[];
}

export interface ClusterSurvey {
  brokers(): Promise<BrokerState[]>;
  replication(topic: string): Promise<Replication | 'missing' | 'hidden'>;
  /** Undefined if this client may not see it. */
  brokerSetting(name: string): Promise<string | undefined>;
}

async function brokersOf(client: Client): Promise<BrokerState[]> {
  const cluster = await client.cluster();
  const { brokers } = await (await cluster.anyBroker()).metadata([]);
  return Promise.all(
    brokers.map(async ({ nodeId, host, port }) => {
      const answer = cluster.findBroker({ nodeId: String(nodeId) }).then((broker) => broker.metadata([]));
      const fault = await withDeadline(answer, ANSWER_MS).then(() => undefined, errorText);
      return { address: `${host}:${port}`, fault };
    }),
  );
}

async function replicationOf(client: Client, topic: string): ReturnType<ClusterSurvey['replication']> {
  try {
    const partitions = (await partitionsOf(client, topic)).sort((a, b) => a.partitionId - b.partitionId);
    return {
      replicas: Math.min(...partitions.map(({ replicas }) => replicas.length)),
      offline: partitions.filter(({ leader }) => leader < 0).map(({ partitionId }) => partitionId),
      behind: partitions
        .filter(({ isr, replicas }) => isr.length < replicas.length)
        .map(({ partitionId }) => partitionId),
    };
  } catch (error) {
    if (errorType(error) === 'UNKNOWN_TOPIC_OR_PARTITION') return 'missing';
    if (errorType(error) === 'TOPIC_AUTHORIZATION_FAILED') return 'hidden';
    throw error;
  }
}

async function brokerSetting(client: Client, configName: string): Promise<string | undefined> {
  const [nodeId] = (await client.cluster()).getNodeIds();
  const resource = {
    type: kafkajs.ConfigResourceTypes.BROKER,
    name: String(nodeId),
    configNames: [configName],
  };
  try {
    const { resources } = await client.admin.describeConfigs({
      includeSynonyms: false,
      resources: [resource],
    });
    return resources[0].configEntries.find((entry) => entry.configName === configName)?.configValue;
  } catch (error) {
    if (isAnswer(error)) return undefined;
    throw error;
  }
}

export function surveyOf(brokers: readonly string[]): ClusterSurvey {
  async function ask<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const client = new Client(brokers);
    try {
      await client.connect();
      return await client.attempt('examine', () => work(client));
    } finally {
      client.close();
    }
  }
  return {
    brokers: () => ask(brokersOf),
    replication: (topic) => ask((client) => replicationOf(client, topic)),
    brokerSetting: (name) => ask((client) => brokerSetting(client, name)),
  };
}
