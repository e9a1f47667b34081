/*
 * Reaches the objects that one of KafkaJS's clusters makes inside itself: its brokers and their connections. These are the internals of 2.2.4, which is pinned.
 */
import type { Socket } from 'node:net';
import type { Mechanism, SASLOptions } from 'kafkajs';
import type { Api } from './request.js';

export type Lookup = (apiKey: number, api: Api<never>) => unknown;

export interface Broker {
  lookupRequest: Lookup;
}

interface Long {
  toNumber: () => number;
  multiply: (factor: number) => Long;
}

export interface Connection {
  readonly socket?: Socket;
  sasl: SASLOptions | Mechanism;
  /** Null until it has logged in. */
  authenticatedAt: unknown;
  /** In milliseconds. Zero for a session that does not end. */
  sessionLifetime: Long;
  connect: () => Promise<unknown>;
  disconnect: () => Promise<unknown>;
  authenticate: () => Promise<void>;
  isAuthenticated: () => boolean;
  send: (exchange: { request: { apiKey: number } }) => Promise<unknown>;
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
