/*
 * KafkaJS keeps the connections, the group and the transactions. Some of its requests and habits are replaced, for
 * reasons given atop each file. Only objects that our own clients make are changed, and no class, so a program that also
 * uses KafkaJS sees no change.
 */
import kafkajs, { type KafkaConfig } from 'kafkajs';
import { ownFetch } from './fetch.js';
import { stopIdleTimer } from './idle-timer.js';
import { onEachCluster, type Broker, type Lookup } from './instances.js';
import { ownOffsetFetch } from './offset-fetch.js';
import { ownProduce } from './produce.js';
import type { Api } from './request.js';

/** By Kafka's API key. */
const OWN: Partial<Record<number, (stock: Api<unknown>) => Api<never>>> = {
  0: ownProduce,
  1: ownFetch,
  9: ownOffsetFetch,
};

/** A broker sets its lookup anew each time that it connects. */
function useOwnRequests(broker: Broker): void {
  let stock = broker.lookupRequest;
  const own: Lookup = (apiKey, api) => stock(apiKey, OWN[apiKey]?.(api as Api<unknown>) ?? api);
  Object.defineProperty(broker, 'lookupRequest', { get: () => own, set: (next: Lookup) => (stock = next) });
}

/** KafkaJS, with our changes. */
export function ownKafka(config: KafkaConfig): kafkajs.Kafka {
  const kafka = new kafkajs.Kafka({ clientId: 'millrace', ...config });
  onEachCluster(kafka, { onBroker: useOwnRequests, onConnection: stopIdleTimer });
  return kafka;
}
