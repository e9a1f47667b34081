/*
 * Reads one partition from a group's place, and notices when the log changes under it.
 *
 * Retention takes a log's start, and the broker then refuses the offset. An unclean election takes its end, and new
 * messages take the old offsets, which no fetch reveals. So a place includes the leader epoch of the last message read.
 * Whenever the epoch may have changed, the leader is asked where that one ends in its log (KIP-320). If that is before
 * the place, the logs part there, and reading goes on from there: nothing is read twice, and nothing new is skipped.
 * A topic that was made anew counts its epochs from zero again, so it is known by its id.
 */
import { ServiceError } from '../../../core/errors.js';
import type { Client } from '../client.js';
import type { Position, Received, GroupPartition, OffsetRange } from '../messages.js';
import { isOutsideLog, spansOf } from '../offsets.js';
import { endOfEpoch } from '../protocol/epoch-end.js';
import type { FetchedPartition } from '../protocol/fetch.js';
import { topicIdOf } from '../protocol/topic-id.js';
import { fetchOnce } from '../scan.js';

const FETCH_WAIT_MS = 1000;
/** Too short for a topic to be deleted, made anew and filled past the position. */
const TOPIC_ID_FRESH_MS = 250;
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
  /** Whether anything was read, if only markers. */
  readonly hasMoved: boolean;
  /** Unset if the broker did not say. */
  readonly highWatermark?: number;
}

export class PartitionReader {
  private staleSince?: number;
  private topicId?: string;
  private identifiedAt = -Infinity;

  constructor(
    private readonly source: Omit<GroupPartition, 'group'>,
    private readonly fetchBytes: number,
    private readonly listeners: LogListeners,
  ) {}

  /** Each fetch in turn, empty ones too. The first does not wait for messages. `readAhead` may have one already. */
  async *read(
    client: Client,
    from: Position,
    readAhead?: (offset: number) => Fetched | undefined,
  ): AsyncGenerator<Fetched, never> {
    const { topic, partition } = this.source;
    const attempt = <T>(work: () => Promise<T>): Promise<T> =>
      client.attempt(`read partition ${partition} of "${topic}" from`, work);
    let place = await attempt(async () => {
      const isNew = await this.isNewTopic(client);
      if (from.offset < 0) return this.earliest(client);
      return isNew ? this.startOver(client, from) : this.inPresentLog(client, from);
    });
    for (let waitMs = 0; ; waitMs = FETCH_WAIT_MS) {
      const fetched = readAhead?.(place.offset) ?? (await attempt(() => this.fetch(client, place, waitMs)));
      place = fetched.next;
      yield fetched;
    }
  }

  async fetch(client: Client, place: Position, waitMs: number): Promise<Fetched> {
    const { topic, partition } = this.source;
    let read: FetchedPartition | undefined;
    try {
      const asked = [{ partition, first: place.offset }];
      read = (await fetchOnce(client, topic, asked, { waitMs, bytes: this.fetchBytes })).at(0);
    } catch (error) {
      if (!isOutsideLog(error)) throw error;
      return this.fetch(client, await this.backInRange(client, place), 0);
    }
    // A broker that throttles a fetch answers for no partition.
    if (!read || read.lastOffset < place.offset)
      return { messages: [], next: place, hasMoved: false, highWatermark: read?.highWatermark };
    const { lastOffset, epoch, highWatermark } = read;
    if (performance.now() - this.identifiedAt > TOPIC_ID_FRESH_MS && (await this.isNewTopic(client)))
      return this.fetch(client, await this.startOver(client, place), 0);
    const checked = epoch === place.epoch ? place : await this.inPresentLog(client, place);
    if (checked.offset !== place.offset) return this.fetch(client, checked, 0);
    const messages = read.messages.filter(({ offset }) => offset >= place.offset);
    return { messages, next: { offset: lastOffset + 1, epoch }, hasMoved: true, highWatermark };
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
    if (await this.isNewTopic(client)) return this.startOver(client, place);
    const checked = await this.inPresentLog(client, place);
    if (checked.offset !== place.offset) return checked;
    const earliest = await this.earliest(client);
    // Past the end, and no change of leader explains it.
    if (place.offset >= earliest.offset) return this.startOver(client, place);
    this.listeners.onExpired({ partition: this.source.partition, first: place.offset, end: earliest.offset });
    return earliest;
  }

  /** For another log under the same name. */
  private async startOver(client: Client, place: Position): Promise<Position> {
    const earliest = await this.earliest(client);
    this.listeners.onTruncated({
      partition: this.source.partition,
      first: earliest.offset,
      end: place.offset,
    });
    return earliest;
  }

  /** Whether the topic has been deleted and made anew since this was last asked. */
  private async isNewTopic(client: Client): Promise<boolean> {
    const [{ topic, partition }, known] = [this.source, this.topicId];
    this.topicId = await topicIdOf(await (await client.cluster()).leaderOf(topic, partition), topic);
    this.identifiedAt = performance.now();
    return known !== undefined && this.topicId !== undefined && known !== this.topicId;
  }

  private async earliest(client: Client): Promise<Position> {
    const [{ first }] = await spansOf(client, this.source.topic, [this.source.partition]);
    return { offset: first };
  }
}
