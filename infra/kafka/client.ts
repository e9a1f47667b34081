import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Admin, Producer } from 'kafkajs';
import { kafkaError } from './errors.js';
import type { Cluster } from './protocol/cluster.js';
import { adminOf, ownCluster, producerOf } from './protocol/index.js';
import { saslSettings, tlsSettings } from './security.js';
import { firstToAnswer } from './seed.js';

/**
 * About three seconds of retries. The first is quick because a transaction is often turned away for the few
 * milliseconds that the one before it takes to settle.
 */
const RETRY = { initialRetryTime: 5, multiplier: 2, factor: 0.2, maxRetryTime: 1000, retries: 10 };
/** How long a killed producer that nobody replaces holds up read-committed readers. */
const TRANSACTION_TIMEOUT_MS = 30_000;
const CONNECT_MS = 8000;
const PATIENCE_MS = 30_000;
/** Silence is counted in ticks, so that a process which was busy or frozen does not blame the broker. */
const TICK_MS = 250;
const READ_COMMITTED = 1;

export interface ClientOptions {
  /** More brokers to start from, should those that were given be down. */
  readonly alsoKnown?: Iterable<string>;
  /** How long the brokers may stay silent during a call. */
  readonly patienceMs?: () => number;
}

export interface ProducerOptions {
  readonly idempotent?: boolean;
  /** How often a send is tried again, at up to a second apart. */
  readonly retries?: number;
}

/** KafkaJS with our settings. It owns its sockets, because KafkaJS's `disconnect` waits on a broker that hangs. */
export class Client {
  readonly admin: Admin;
  /** Whether it closed itself because the brokers stopped answering. */
  wasIgnored = false;
  private readonly known: Cluster;
  private readonly sockets = new Set<Socket>();
  private readonly tls = tlsSettings();
  private connecting?: Promise<void>;
  private chunksHeard = 0;
  private closed = false;

  constructor(
    readonly brokers: readonly string[],
    private readonly options: ClientOptions = {},
  ) {
    const seeds = [...new Set([...brokers, ...(options.alsoKnown ?? [])])];
    this.known = ownCluster({
      login: saslSettings(brokers),
      brokers: async () => [await firstToAnswer(seeds, (...given) => this.openSocket(...given))],
      socketFactory: ({ host, port, onConnect }) => this.openSocket(host, port, onConnect),
      connectionTimeout: 3000,
      // `attempt` does that, without a timer for each connection.
      enforceRequestTimeout: false,
      retry: RETRY,
      metadataMaxAge: 300_000,
      isolationLevel: READ_COMMITTED,
    });
    this.admin = adminOf(this.known);
  }

  connect(): Promise<void> {
    const work = (): Promise<void> => this.known.connect().then(() => this.known.refreshMetadata());
    return (this.connecting ??= this.attempt('reach', work, () => CONNECT_MS));
  }

  /** The brokers themselves, for requests that KafkaJS has no call for. */
  async cluster(): Promise<Cluster> {
    await this.connect();
    return this.known;
  }

  producer(transactionalId?: string, { idempotent = true, retries }: ProducerOptions = {}): Producer {
    return producerOf(this.known, {
      retry: { ...RETRY, retries: retries ?? RETRY.retries },
      transactionalId,
      transactionTimeout: TRANSACTION_TIMEOUT_MS,
      // A transaction is idempotent by itself. Asking for both would claim a second producer id.
      idempotent: idempotent && transactionalId === undefined,
    });
  }

  /** A producer outside any transaction. */
  async connectedProducer(options?: ProducerOptions): Promise<Producer> {
    const producer = this.producer(undefined, options);
    await this.connect();
    await this.attempt('reach', () => producer.connect());
    return producer;
  }

  readonly patienceMs = (): number => this.options.patienceMs?.() ?? PATIENCE_MS;

  /**
   * Runs KafkaJS calls. `action` completes "cannot … Kafka" in the message of a failure. If nothing at all is heard for
   * `patienceMs`, it fails, and the client is closed.
   */
  async attempt<T>(action: string, work: () => Promise<T>, patienceMs = this.patienceMs): Promise<T> {
    let watch: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      let [heard, silentMs] = [this.chunksHeard, 0];
      watch = setInterval(() => {
        silentMs = heard === this.chunksHeard && !this.known.isThrottled ? silentMs + TICK_MS : 0;
        heard = this.chunksHeard;
        if (!this.closed && silentMs < patienceMs()) return;
        this.wasIgnored ||= !this.closed;
        reject(new Error(this.wasIgnored ? `no answer in ${silentMs / 1000} s` : 'the client is closed'));
        this.close();
      }, TICK_MS);
    });
    try {
      return await Promise.race([work(), silence]);
    } catch (error) {
      throw kafkaError(error, this.brokers, action);
    } finally {
      clearInterval(watch);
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
    // KafkaJS adds a listener to a dead socket on each of its retries.
    socket.setNoDelay().setKeepAlive(true, 60_000).setMaxListeners(0);
    this.sockets.add(socket);
    return socket.on('data', () => this.chunksHeard++).on('close', () => this.sockets.delete(socket));
  }
}
