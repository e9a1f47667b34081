/*
 * Turns a topic's messages into others, as one member of a group. Each partition has a loop and connections of its own:
 * take the group's place, fetch, commit, fetch. After a passing fault the outcome of a commit may be unknown, so that
 * loop alone starts afresh from the group's place. The others go on, and so does the membership.
 */
import { setMaxListeners } from 'node:events';
import { memoryError, ServiceError } from '../../../core/errors.js';
import { isOutOfMemory } from '../../../core/out-of-memory.js';
import { pause, unlessAborted, withDeadline } from '../../../core/waiting.js';
import type { Client } from '../client.js';
import type { Link } from '../link.js';
import type { Delivery, Received, GroupPartition } from '../messages.js';
import { stablePosition } from '../offsets.js';
import { MOST_FETCH_BYTES } from '../scan.js';
import { sendAll, type Output } from '../send.js';
import { BatchSize } from './batch-size.js';
import { Member, type GroupSettings } from './member.js';
import { PartitionReader, type Fetched, type LogListeners } from './partition-reader.js';
import { PartitionWriter, type Writer } from './partition-writer.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;
/** What is asked for at once, over all partitions. */
const FETCH_BUDGET_BYTES = 8 * 2 ** 20;
/** How long the batches in work may hold up a rebalance or a stop. */
const FINISH_MS = 20_000;

export interface Relay extends GroupSettings, LogListeners {
  readonly delivery: Delivery;
  /**
   * Takes messages of one partition, in order, and must call `commit` once, unless `ending` has aborted. Until that
   * resolves they may come again. With a `count` it commits only so many of them, and the rest come next.
   */
  readonly onBatch: (
    messages: Received[],
    commit: (outputs: Output[], count?: number) => Promise<void>,
    ending: AbortSignal,
  ) => Promise<void>;
  /** Hears of this member's partitions after each rebalance. None is relayed until it resolves. */
  readonly onAssigned?: (partitions: number[], ending: AbortSignal) => Promise<void>;
  /** Hears of the next offset to be relayed in a partition, whenever that may have moved. */
  readonly onPlace?: (partition: number, offset: number) => void;
  /** A partition's messages from an offset on, if they have been fetched for some other purpose. */
  readonly readAhead?: (partition: number, offset: number) => Fetched | undefined;
  /** Hears that every partition of this member is being relayed: after a rebalance, and after a fault has passed. */
  readonly onReady: (partitions: number[]) => void;
  /** Hears how many offsets of a partition are still to be read, or undefined once it is no longer this member's. */
  readonly onLag: (partition: number, offsets: number | undefined) => void;
  /** Hears of each failure that is being waited out. */
  readonly onRetry: (error: ServiceError) => void;
}

/** Tries until the work ends or the signal aborts. Any error that waiting cannot cure is thrown. */
async function waitingOut<T>(
  work: (madeProgress: () => void) => Promise<T>,
  onRetry: Relay['onRetry'],
  signal: AbortSignal,
): Promise<T | undefined> {
  for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    try {
      return await work(() => (pauseMs = FIRST_PAUSE_MS));
    } catch (error) {
      const fault = isOutOfMemory(error) ? memoryError('this process', error) : error;
      if (!(fault instanceof ServiceError)) throw error;
      if (!(signal.aborted as boolean)) onRetry(fault);
    }
    await pause(pauseMs, signal);
  }
  return undefined;
}

/** The time from one rebalance to the next. */
class Generation {
  private readonly ending = new AbortController();
  /** The partitions that have not begun or are failing, and the membership while its heartbeats fail. */
  private readonly waitingFor: Set<number | Member>;
  private readonly hasFailed = new Set<number | Member>();

  constructor(
    private readonly link: Link,
    private readonly member: Member,
    private readonly relay: Relay,
    private readonly partitions: number[],
  ) {
    this.waitingFor = new Set([member, ...partitions]);
    setMaxListeners(0, this.ending.signal);
  }

  /** Until the group rebalances, the signal aborts or anything fails for good. It finishes the batches in work. */
  async run(signal: AbortSignal): Promise<void> {
    const links = this.partitions.map(() => this.link.sibling());
    const finished = new AbortController();
    const prepared = this.prepare();
    const loops = this.partitions.map((partition, i) =>
      prepared.then(() => this.relayPartition(partition, links[i])),
    );
    const heartbeats = this.sendHeartbeats(finished.signal);
    try {
      await unlessAborted(
        unlessAborted(Promise.all([heartbeats, prepared, ...loops]), this.ending.signal),
        signal,
      );
    } finally {
      this.ending.abort();
      await withDeadline(Promise.allSettled(loops), FINISH_MS).catch(() => undefined);
      finished.abort();
      for (const link of links) link.close();
    }
  }

  private async prepare(): Promise<void> {
    const [{ onAssigned, onRetry }, { signal }] = [this.relay, this.ending];
    if (onAssigned)
      await waitingOut(() => unlessAborted(onAssigned(this.partitions, signal), signal), onRetry, signal);
  }

  /** They go on while batches are being finished, or the session could end first. */
  private async sendHeartbeats(finished: AbortSignal): Promise<void> {
    const { member, relay } = this;
    while (!finished.aborted) {
      await waitingOut(
        () => this.isStillMember(),
        (error) => this.failed(member, error),
        finished,
      );
      this.works(member);
      // A member hears of a rebalance only by a heartbeat, so they are frequent.
      await pause(Math.min(1000, relay.sessionMs / 10), finished);
    }
  }

  private async isStillMember(): Promise<boolean> {
    if (!(await this.member.heartbeat())) this.ending.abort();
    return !this.ending.signal.aborted;
  }

  private async relayPartition(partition: number, link: Link): Promise<void> {
    const { signal } = this.ending;
    const source = { group: this.relay.group, topic: this.relay.topic, partition };
    const fetchBytes = Math.min(MOST_FETCH_BYTES, Math.ceil(FETCH_BUDGET_BYTES / this.partitions.length));
    const [reader, size] = [new PartitionReader(source, fetchBytes, this.relay), new BatchSize()];

    const fromGroupsPlace = async (client: Client, madeProgress: () => void): Promise<void> => {
      const writer = await unlessAborted(this.writerFor(client, source), signal);
      if (!writer) return;
      const fetches = reader.read(client, writer.place, (offset) =>
        this.relay.readAhead?.(partition, offset),
      );
      for (let next; !signal.aborted && (next = await unlessAborted(fetches.next(), signal));) {
        // A fault may lie in the delivery, so it has passed only after one.
        if (!this.hasFailed.has(partition)) this.works(partition);
        await this.deliver(partition, next.value, writer, size);
        this.works(partition);
        link.madeProgress();
        madeProgress();
      }
    };
    await waitingOut(
      (madeProgress) => link.use((client) => fromGroupsPlace(client, madeProgress)),
      (error) => this.failed(partition, error),
      signal,
    );
  }

  private async writerFor(client: Client, source: GroupPartition): Promise<Writer | undefined> {
    // A claim shuts out whoever has the partition, so one who may have lost it must not make any.
    if (!(await this.isStillMember())) return undefined;
    if (this.relay.delivery === 'exactly-once') return PartitionWriter.claim(client, source);
    const producer = await client.connectedProducer();
    return {
      place: await client.attempt(`read the offsets of "${source.group}" from`, () =>
        stablePosition(client, source),
      ),
      commit: async (outputs, next) => {
        await sendAll(client, producer, outputs);
        await this.member.commit(client, source.partition, next);
      },
    };
  }

  /** Commits a fetch in batches. Markers and aborted messages move the position too, or it would look like lag. */
  private async deliver(partition: number, fetched: Fetched, writer: Writer, size: BatchSize): Promise<void> {
    const [{ onBatch, onLag, onPlace }, { messages, next, highWatermark }] = [this.relay, fetched];
    const offsetAt = (place: number): number => messages.at(place)?.offset ?? next.offset;
    if (messages.length === 0 && fetched.hasMoved) await writer.commit([], next);
    for (let start = 0; start < messages.length;) {
      const batch = messages.slice(start, start + size.messages);
      if (highWatermark !== undefined) onLag(partition, highWatermark - batch[0].offset);
      if (this.ending.signal.aborted) return;
      const commit = (outputs: Output[], count = batch.length): Promise<void> => {
        const [began, offset] = [performance.now(), offsetAt((start += count))];
        return writer
          .commit(outputs, { offset, epoch: next.epoch })
          .finally(() => size.observe(count, performance.now() - began));
      };
      await onBatch(batch, commit, this.ending.signal);
      onPlace?.(partition, offsetAt(start));
    }
    if (messages.length === 0) onPlace?.(partition, next.offset);
    if (highWatermark !== undefined) onLag(partition, Math.max(0, highWatermark - next.offset));
  }

  private works(part: number | Member): void {
    if (this.waitingFor.delete(part) && this.waitingFor.size === 0 && !this.ending.signal.aborted)
      this.relay.onReady(this.partitions);
  }

  private failed(part: number | Member, error: ServiceError): void {
    this.waitingFor.add(part);
    this.hasFailed.add(part);
    this.relay.onRetry(error);
  }
}

/** Until the signal aborts. It waits out a ServiceError or a failed allocation. Any other error ends it. */
export async function runRelay(link: Link, relay: Relay, signal: AbortSignal): Promise<void> {
  const member = new Member(link, relay);
  try {
    let partitions: number[] = [];
    while (!signal.aborted) {
      const assigned = await waitingOut(() => unlessAborted(member.join(), signal), relay.onRetry, signal);
      if (!assigned) return;
      for (const partition of partitions) relay.onLag(partition, undefined);
      await new Generation(link, member, relay, (partitions = assigned)).run(signal);
    }
  } finally {
    await member.leave();
  }
}
