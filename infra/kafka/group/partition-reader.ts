/*
 * Reads one partition from a group's place, and notices when the log changes under it.
 *
 * Retention takes a log's start, and the broker then refuses the offset. An unclean election takes its end, and new
 * messages take the old offsets, which no fetch reveals. So a place includes the leader epoch of the last message read.
 * Whenever the epoch may have changed, the leader is asked where that one ends in its log (KIP-320). If that is before
 * the place, the logs part there, and reading goes on from there: nothing is read twice, and nothing new is skipped.
 */
import { ServiceError } from '../../../core/errors.js';
import type { Client } from '../client.js';
import type { Position, Received, GroupPartition, OffsetRange } from '../messages.js';
import { isOutsideLog, spansOf } from '../offsets.js';
import { endOfEpoch } from '../protocol/epoch-end.js';
import type { FetchedPartition } from '../protocol/fetch.js';
import { fetchOnce } from '../scan.js';

const FETCH_WAIT_MS = 1000;
/** A deposed leader soon learns of it. One that stays behind the place for this long holds some other log. */
const STALE_LEADER_MS = 60_000;

export interface LogListeners {
  /** Hears of offsets that the topic deleted before the group came to them. */
  readonly onExpired: (expired: OffsetRange) => void;
  /** Hears of offsets that were read, and that the partition has since lost. Reading goes on from `first`. */
  readonly onTruncated: (lost: OffsetRange) => void;
}

export interface Fetched {
  readonly messages: Received[];
  /** After the messages, and after any markers and aborted messages that follow them. */
  readonly next: Position;
  readonly highWatermark: number;
}

export class PartitionReader {
  private staleSince?: number;

  constructor(
    private readonly source: GroupPartition,
    private readonly fetchBytes: number,
    private readonly listeners: LogListeners,
  ) {}

  /** Each fetch in turn, empty ones too. The first does not wait for messages. */
  async *read(client: Client, from: Position): AsyncGenerator<Fetched, never> {
    const { topic, partition } = this.source;
    const attempt = <T>(work: () => Promise<T>): Promise<T> =>
      client.attempt(`read partition ${partition} of "${topic}" from`, work);
    let place = await attempt(() =>
      from.offset < 0 ? this.earliest(client) : this.inPresentLog(client, from),
    );
    for (let waitMs = 0; ; waitMs = FETCH_WAIT_MS) {
      const fetched = await attempt(() => this.fetch(client, place, waitMs));
      place = fetched.next;
      yield fetched;
    }
  }

  private async fetch(client: Client, place: Position, waitMs: number): Promise<Fetched> {
    const { topic, partition } = this.source;
    let read: FetchedPartition;
    try {
      const asked = [{ partition, first: place.offset }];
      [read] = await fetchOnce(client, topic, asked, { waitMs, bytes: this.fetchBytes });
    } catch (error) {
      if (!isOutsideLog(error)) throw error;
      return this.fetch(client, await this.backInRange(client, place), 0);
    }
    const { lastOffset, epoch, highWatermark } = read;
    if (lastOffset < place.offset) return { messages: [], next: place, highWatermark };
    const checked = epoch === place.epoch ? place : await this.inPresentLog(client, place);
    if (checked.offset !== place.offset) return this.fetch(client, checked, 0);
    const messages = read.messages.filter(({ offset }) => offset >= place.offset);
    return { messages, next: { offset: lastOffset + 1, epoch }, highWatermark };
  }

  /** The place itself, or where the present log parts from the one that was read. */
  private async inPresentLog(client: Client, place: Position): Promise<Position> {
    const { topic, partition } = this.source;
    if (place.epoch === undefined || place.epoch < 0) return place;
    const leader = await (await client.cluster()).leaderOf(topic, partition);
    const end = await endOfEpoch(leader, this.source, place.epoch);
    if (end === 'future') {
      if (Date.now() - (this.staleSince ??= Date.now()) > STALE_LEADER_MS) return { offset: place.offset };
      throw new ServiceError(
        `the leader of partition ${partition} of "${topic}" is older than the messages that were read from it. Check the brokers' link to their controller.`,
      );
    }
    this.staleSince = undefined;
    if (end === 'open' || end.offset >= place.offset) return place;
    this.listeners.onTruncated({ partition, first: end.offset, end: place.offset });
    return end;
  }

  private async backInRange(client: Client, place: Position): Promise<Position> {
    const checked = await this.inPresentLog(client, place);
    if (checked.offset !== place.offset) return checked;
    const [{ partition }, earliest] = [this.source, await this.earliest(client)];
    if (place.offset < earliest.offset)
      this.listeners.onExpired({ partition, first: place.offset, end: earliest.offset });
    // Past the end, and no change of leader explains it: this is another log under the same name.
    else this.listeners.onTruncated({ partition, first: earliest.offset, end: place.offset });
    return earliest;
  }

  private async earliest(client: Client): Promise<Position> {
    const [{ first }] = await spansOf(client, this.source.topic, [this.source.partition]);
    return { offset: first };
  }
}
