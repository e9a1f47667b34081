/*
 * KafkaJS keeps the connections, the logins and the transactions. Some of its requests and habits are replaced, for
 * reasons given atop each file. Only objects that our own clients make are changed, and no class, so a program that also
 * uses KafkaJS sees no change.
 */
import kafkajs from 'kafkajs';
import createAdmin from 'kafkajs/src/admin/index.js';
import createProducer from 'kafkajs/src/producer/index.js';
import { Cluster } from './cluster.js';
import { ownFetch } from './fetch.js';
import { stopIdleTimer } from './idle-timer.js';
import { hook, type Broker, type Lookup } from './instances.js';
import { ownMetadata } from './metadata.js';
import { ownOffsetFetch } from './offset-fetch.js';
import { ownProduce } from './produce.js';
import type { Api } from './request.js';
import { keepLoggedIn, type Login } from './sessions.js';

/** By Kafka's API key. */
const OWN: Partial<Record<number, (stock: Api<unknown>) => Api<never>>> = {
  0: ownProduce,
  1: ownFetch,
  3: ownMetadata,
  9: ownOffsetFetch,
};

/** A broker sets its lookup anew each time that it connects. */
function useOwnRequests(broker: Broker): void {
  let stock = broker.lookupRequest;
  const own: Lookup = (apiKey, api) => stock(apiKey, OWN[apiKey]?.(api as Api<unknown>) ?? api);
  Object.defineProperty(broker, 'lookupRequest', { get: () => own, set: (next: Lookup) => (stock = next) });
}

// KafkaJS logs routine retries as errors. Whatever matters is also thrown.
const logger = new kafkajs.Kafka({ brokers: [], logLevel: kafkajs.logLevel.NOTHING }).logger();

type ClusterConfig = Omit<ConstructorParameters<typeof Cluster>[0], 'logger' | 'sasl'> & { login?: Login };

/** KafkaJS's view of the brokers, with our changes. */
export function ownCluster({ login, ...config }: ClusterConfig): Cluster {
  // This only tells KafkaJS that there is a login. Each connection gets its credentials as it logs in.
  const sasl = login && ({} as kafkajs.SASLOptions);
  const cluster = new Cluster({ clientId: 'millrace', logger, sasl, ...config });
  // KafkaJS's transactions look for it here, and its constructor forgets to keep it.
  cluster.retry = config.retry;
  hook(cluster as never, {
    onBroker: useOwnRequests,
    onConnection(connection) {
      stopIdleTimer(connection);
      if (login) keepLoggedIn(connection, login);
    },
  });
  return cluster;
}

export function adminOf(cluster: Cluster): kafkajs.Admin {
  return createAdmin({ cluster, logger, retry: cluster.retry });
}

export function producerOf(cluster: Cluster, config: kafkajs.ProducerConfig): kafkajs.Producer {
  return createProducer({ cluster, logger, ...config });
}
