/*
 * A producer for a process that is frozen between uses, as on Lambda. Brokers keep state for each producer and pay for
 * each login, so it keeps its connections. Those may die unnoticed during a freeze, so it is quick to replace them. A
 * write that is tried again may be doubled.
 */
import type { Producer } from 'kafkajs';
import { withDeadline } from '../../core/waiting.js';
import { Client } from './client.js';
import { sendAll, type Output } from './send.js';

/** AWS's gateways silently drop a connection after 350 idle seconds, and brokers close one after 600. */
const LONGEST_IDLE_MS = 300_000;
/** A connection that was dropped gives no error, only silence. */
const ANSWER_MS = 5000;
const CONNECT_MS = 8000;

interface Connection {
  readonly client: Client;
  readonly producer: Producer;
}

export class LastingProducer {
  private kept?: Connection;
  /** By the wall clock, which runs on through a freeze. */
  private usedAt = 0;

  constructor(readonly brokers: readonly string[]) {}

  /** Sends the outputs in order. One call at a time. */
  async send(outputs: readonly Output[]): Promise<void> {
    if (Date.now() - this.usedAt > LONGEST_IDLE_MS) this.close();
    let sent = 0;
    try {
      for (; this.kept && sent < outputs.length; sent++)
        await withDeadline(sendAll(this.kept.client, this.kept.producer, [outputs[sent]]), ANSWER_MS);
    } catch {
      // A fault that is not the old connection's shows again on a new one.
      this.close();
    }
    if (sent < outputs.length) await this.sendAnew(outputs.slice(sent));
    if (outputs.length > 0) this.usedAt = Date.now();
  }

  /** The next send connects again. */
  close(): void {
    this.kept?.client.close();
    this.kept = undefined;
  }

  private async sendAnew(outputs: readonly Output[]): Promise<void> {
    const client = new Client(this.brokers);
    try {
      // Delivery is at least once anyway, so a producer id would be state on the brokers for nothing.
      const producer = await client.attempt('reach', () =>
        withDeadline(client.connectedProducer({ idempotent: false }), CONNECT_MS),
      );
      await sendAll(client, producer, outputs);
      this.kept = { client, producer };
    } catch (error) {
      client.close();
      throw error;
    }
  }
}
