/*
 * Reaches the objects that one KafkaJS client makes inside itself. Each producer, consumer and admin has a cluster,
 * which makes its brokers and their connections. These are the internals of 2.2.4, which is pinned.
 */
import type { Kafka } from 'kafkajs';
import type { Api } from './request.js';

export type Lookup = (apiKey: number, api: Api<never>) => unknown;

export interface Broker {
  lookupRequest: Lookup;
}

export interface Connection {
  readonly requestQueue: { readonly pending: readonly unknown[]; scheduleCheckPendingRequests: () => void };
}

interface Cluster {
  readonly brokerPool: { createBroker: (options: unknown) => Broker };
  readonly connectionPoolBuilder: { build: (address: unknown) => Promise<{ pool: Connection[] }> };
}

interface Hooks {
  readonly onBroker: (broker: Broker) => void;
  readonly onConnection: (connection: Connection) => void;
}

function hook({ brokerPool, connectionPoolBuilder }: Cluster, { onBroker, onConnection }: Hooks): void {
  const [{ createBroker }, { build }] = [brokerPool, connectionPoolBuilder];
  brokerPool.createBroker = (options) => {
    const broker = createBroker(options);
    onBroker(broker);
    return broker;
  };
  connectionPoolBuilder.build = async (address) => {
    const connections = await build(address);
    connections.pool.forEach(onConnection);
    return connections;
  };
}

/** The hooks get each object before it is first used. */
export function onEachCluster(kafka: Kafka, hooks: Hooks): void {
  const key = Object.getOwnPropertySymbols(kafka).find(
    ({ description }) => description === 'private:Kafka:createCluster',
  );
  if (!key) throw new Error('this is not the KafkaJS that Millrace pins. Install kafkajs 2.2.4.');
  const internals = kafka as unknown as Record<symbol, (options: unknown) => Cluster>;
  const createCluster = internals[key];
  internals[key] = (options) => {
    const cluster = createCluster(options);
    hook(cluster, hooks);
    return cluster;
  };
}
