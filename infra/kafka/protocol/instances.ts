/*
 * Reaches the objects that one of KafkaJS's clusters makes inside itself: its brokers and their connections. These are the internals of 2.2.4, which is pinned.
 */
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

/** The hooks get each object before it is first used. */
export function hook(
  { brokerPool, connectionPoolBuilder }: Cluster,
  { onBroker, onConnection }: Hooks,
): void {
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
