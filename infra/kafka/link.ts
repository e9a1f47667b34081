import { setTimeout as sleep } from 'node:timers/promises';
import { ServiceError } from '../../core/errors.js';
import { Client } from './client.js';
import { isOutsideLog } from './offsets.js';

/** Kafka gives a silent broker's work to others after nine seconds, so waiting on one for longer gains nothing. */
const FIRST_PATIENCE_MS = 5000;
/** After this many silences in a row the cluster may just be slow, and the patience doubles each time. */
const QUICK_TRIES = 3;
const LONGEST_PATIENCE_MS = 80_000;
/** Ample for new leaders and coordinators to take over. */
const FAILOVER_MS = 30_000;
const FAILOVER_PAUSE_MS = 500;

/** A way to a cluster that outlasts its brokers: a client that is replaced after each failure. */
export class Link {
  private client?: Client;
  private silences = 0;
  private closed = false;

  /** `discovered` gathers the brokers that the cluster has named, and may be shared between links. */
  constructor(
    private readonly brokers: readonly string[],
    private readonly discovered = new Set<string>(),
  ) {}

  /** Another link to the same cluster, with connections of its own. */
  sibling(): Link {
    return new Link(this.brokers, this.discovered);
  }

  async use<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const client = (this.client ??= this.newClient());
    try {
      for (const address of (await client.cluster()).addresses) this.discovered.add(address);
      const result = await work(client);
      this.madeProgress();
      return result;
    } catch (error) {
      if (client.wasIgnored) this.silences++;
      client.close();
      if (this.client === client) this.client = undefined;
      throw error;
    }
  }

  /** For work that can be repeated. It waits out the loss of a broker, but fails at once if none can be reached. */
  async persist<T>(action: string, work: (client: Client) => Promise<T>): Promise<T> {
    const deadline = performance.now() + FAILOVER_MS;
    for (;;) {
      const progress = { isConnected: false };
      try {
        return await this.use((client) => {
          progress.isConnected = true;
          return client.attempt(action, () => work(client));
        });
      } catch (error) {
        const mayPass = error instanceof ServiceError && progress.isConnected && !isOutsideLog(error);
        if (!mayPass || this.closed || performance.now() > deadline) throw error;
      }
      await sleep(FAILOVER_PAUSE_MS);
    }
  }

  madeProgress(): void {
    this.silences = 0;
  }

  close(): void {
    this.closed = true;
    this.client?.close();
  }

  private newClient(): Client {
    const patienceMs = (): number =>
      Math.min(FIRST_PATIENCE_MS * 2 ** Math.max(0, this.silences + 1 - QUICK_TRIES), LONGEST_PATIENCE_MS);
    const client = new Client(this.brokers, { alsoKnown: this.discovered, patienceMs });
    if (this.closed) client.close();
    return client;
  }
}
