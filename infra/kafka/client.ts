import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import kafkajs, { type Admin, type Cluster, type Consumer, type Producer } from 'kafkajs';
import { kafkaError } from './errors.js';
import { ownKafka } from './protocol/index.js';
import { saslSettings, tlsSettings } from './security.js';
import { withDeadline } from './waiting.js';

/**
 * About three seconds of retries. The first is quick because a transaction is often turned away for the few
 * milliseconds that the one before it takes to settle.
 */
const RETRY = { initialRetryTime: 5, multiplier: 2, factor: 0.2, maxRetryTime: 1000, retries: 10 };
/** How long a killed producer that nobody replaces holds up read-committed readers. */
const TRANSACTION_TIMEOUT_MS = 30_000;
const CONNECT_MS = 8000;
const DEFAULT_SESSION_MS = 10_000;

/** A member hears of a rebalance only by a heartbeat, so they are frequent. */
export const heartbeatMs = (sessionMs: number): number => Math.min(1000, sessionMs / 10);

/** KafkaJS with our settings. It owns its sockets, because KafkaJS's `disconnect` waits on a broker that hangs. */
export class Client {
  readonly admin: Admin;
  private readonly kafka: kafkajs.Kafka;
  private readonly sockets = new Set<Socket>();
  private readonly tls = tlsSettings();
  private direct?: Promise<Cluster>;
  private closed = false;

  constructor(readonly brokers: readonly string[]) {
    this.kafka = ownKafka({
      sasl: saslSettings(),
      brokers: [...brokers],
      connectionTimeout: 3000,
      retry: RETRY,
      // It logs routine retries as errors. Whatever matters is also thrown.
      logLevel: kafkajs.logLevel.NOTHING,
      socketFactory: ({ host, port, onConnect }) => this.openSocket(host, port, onConnect),
    });
    this.admin = this.kafka.admin();
  }

  connect(): Promise<void> {
    return this.attempt('reach', () => withDeadline(this.admin.connect(), CONNECT_MS));
  }

  producer(transactionalId?: string, { idempotent = true } = {}): Producer {
    return this.kafka.producer({
      transactionalId,
      transactionTimeout: TRANSACTION_TIMEOUT_MS,
      // A transaction is idempotent by itself. Asking for both would claim a second producer id.
      idempotent: idempotent && transactionalId === undefined,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
  }

  /** A producer outside any transaction. */
  async connectedProducer(options?: { idempotent: boolean }): Promise<Producer> {
    const producer = this.producer(undefined, options);
    await this.attempt('reach', () => producer.connect());
    return producer;
  }

  /** The brokers themselves, for requests that KafkaJS has no call for. It shows them only to a consumer's assigner. */
  cluster(): Promise<Cluster> {
    return (this.direct ??= new Promise<Cluster>((resolve) => {
      const assigner: kafkajs.PartitionAssigner = (given) => {
        resolve(given.cluster);
        return kafkajs.PartitionAssigners.roundRobin(given);
      };
      this.kafka.consumer({
        groupId: 'never-joined',
        allowAutoTopicCreation: false,
        partitionAssigners: [assigner],
      });
    }).then(async (cluster) => {
      await cluster.connect();
      await cluster.refreshMetadata();
      return cluster;
    }));
  }

  consumer(groupId: string, sessionMs = DEFAULT_SESSION_MS): Consumer {
    return this.kafka.consumer({
      groupId,
      sessionTimeout: sessionMs,
      heartbeatInterval: heartbeatMs(sessionMs),
      maxWaitTimeInMs: 500,
      allowAutoTopicCreation: false,
      retry: { ...RETRY, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  /** Runs KafkaJS calls. `action` completes "cannot … Kafka" in the message of a failure. */
  async attempt<T>(action: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw kafkaError(error, this.brokers, action);
    }
  }

  /** Cuts every connection for good. Requests under way fail. */
  close(): void {
    this.closed = true;
    for (const socket of this.sockets) socket.destroy(new Error('the client is closed'));
  }

  private openSocket(host: string, port: number, onConnect: () => void): Socket {
    if (this.closed) throw new Error('the client is closed');
    const socket = this.tls
      ? connectTls(
          { host, port, secureContext: this.tls, servername: isIP(host) ? undefined : host },
          onConnect,
        )
      : connect({ host, port }, onConnect);
    socket.setNoDelay().setKeepAlive(true, 60_000);
    this.sockets.add(socket);
    return socket.on('close', () => this.sockets.delete(socket));
  }
}
