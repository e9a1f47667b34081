/*
 * A topic, as the log that windows are made from. What is read of a partition ahead of its scoring is kept for a while,
 * so that it is fetched and decoded once.
 */
import type { Decoded, Decoding, EventDecoder } from '../../formats/events/decoder.js';
import { Rejection } from '../../formats/events/rejection.js';
import { replayedOffset } from '../../formats/events/replays.js';
import type { Fetched } from '../../infra/kafka/group/partition-reader.js';
import type { Received } from '../../infra/kafka/messages.js';
import { MOST_FETCH_BYTES } from '../../infra/kafka/scan.js';
import type { TopicLog } from '../../infra/kafka/topic-log.js';
import type { EventLog, LogChunk, LoggedEvent, LogPlace, LogSpan } from '../../serving/windows/event-log.js';

/** What is asked for at once, over all partitions. */
const FETCH_BUDGET_BYTES = 4 * MOST_FETCH_BYTES;
const LEAST_FETCH_BYTES = 2 ** 16;
/** For one partition. */
const MOST_KEPT = { events: 40_000, fetches: 16 };
const HOUR_MS = 3_600_000;

interface DecodedMessages {
  readonly messages: readonly Received[];
  readonly decoded: readonly Decoded[];
}

interface Kept {
  readonly first: number;
  readonly fetched: Fetched;
  readonly decoded: readonly Decoded[];
}

function logged(messages: readonly Received[], decoded: readonly Decoded[]): LoggedEvent[] {
  return messages.map((message, at) => ({
    offset: message.offset,
    row: decoded[at] instanceof Rejection ? undefined : decoded[at],
    original: replayedOffset(message),
  }));
}

const hours = (ms: number): string => `${Number((ms / HOUR_MS).toPrecision(3))} h`;

export class TopicEvents implements EventLog {
  readonly name: string;
  /** For each partition that is scored here: its next offset, its batch in work, and what has been read from there on. */
  private own = new Map<number, { offset: number; kept: Kept[]; batch?: DecodedMessages }>();
  private partitions = 1;

  constructor(
    private readonly topic: TopicLog,
    private readonly decoder: EventDecoder,
    private readonly decoding: Decoding,
  ) {
    this.name = topic.topic;
  }

  async identity(): Promise<string> {
    const { maxEventBytes, maxDepth, schemaRegistry } = this.decoding;
    return JSON.stringify([
      this.name,
      await this.topic.id(),
      maxEventBytes,
      maxDepth,
      schemaRegistry !== undefined,
    ]);
  }

  async spans(): Promise<LogSpan[]> {
    const spans = await this.topic.spans();
    this.partitions = spans.length;
    return spans;
  }

  ends(only?: readonly number[]): Promise<Map<number, number>> {
    return this.topic.ends(only);
  }

  async sample(span: LogSpan, count: number): Promise<LoggedEvent[]> {
    const messages = await this.topic.sample(span, count);
    return logged(messages, await this.decoder.decode(messages));
  }

  readerOf(partition: number): (from: LogPlace) => Promise<LogChunk> {
    let change: LogChunk['change'];
    const bytes = Math.min(
      MOST_FETCH_BYTES,
      Math.max(LEAST_FETCH_BYTES, Math.ceil(FETCH_BUDGET_BYTES / this.partitions)),
    );
    const fetch = this.topic.readerOf(partition, bytes, {
      onExpired: () => (change ??= 'expired'),
      onTruncated: () => {
        change = 'rewritten';
        this.assign();
      },
    });
    return async (from) => {
      const known = this.keptFrom(partition, from.offset);
      const fetched = known?.fetched ?? (await fetch(from));
      const decoded = known?.decoded ?? (await this.decode(partition, fetched.messages));
      if (!known && !change) this.keep(partition, { first: from.offset, fetched, decoded });
      const chunk = { events: logged(fetched.messages, decoded), next: fetched.next, change };
      change = undefined;
      return chunk;
    };
  }

  async retentionWarning(reachMs: number): Promise<string | undefined> {
    const { ms = Infinity, bytes, isCompacted } = await this.topic.retention();
    const harm = 'so after a start with no snapshot, windows';
    if (isCompacted)
      return `the topic is compacted, ${harm} lack the events that compaction removed, and no prediction is marked for that. Set its cleanup.policy to delete.`;
    if (ms < reachMs)
      return `the topic's retention of ${hours(ms)} is shorter than a window of ${hours(reachMs)}, ${harm} are short. Raise its retention.ms, or give the earlier events with --history.`;
    if (bytes === undefined) return undefined;
    return `the topic's retention is ${bytes} bytes for each partition. If ${hours(reachMs)} of events take more, windows are short after a start with no snapshot. Raise its retention.bytes, or give the earlier events with --history.`;
  }

  /** Also forgets all that was read ahead. */
  assign(partitions: readonly number[] = [...this.own.keys()]): void {
    this.own = new Map(partitions.map((partition) => [partition, { offset: Infinity, kept: [] }]));
  }

  /** Hears of the next offset to be scored. */
  moved(partition: number, offset: number): void {
    const own = this.own.get(partition);
    if (!own) return;
    [own.offset, own.batch] = [offset, undefined];
    if (own.kept.length > 0) own.kept = own.kept.filter(({ fetched }) => fetched.next.offset > offset);
  }

  readAhead(partition: number, offset: number): Fetched | undefined {
    return this.keptFrom(partition, offset)?.fetched;
  }

  /** Decodes a batch that is to be scored. The follower may have done so already, or may be about to need it. */
  async decodeBatch(events: readonly Received[]): Promise<Decoded[]> {
    const [{ partition, offset }] = events;
    const decoded = await this.decode(partition, events);
    this.moved(partition, offset);
    const own = this.own.get(partition);
    if (own) own.batch = { messages: events, decoded };
    return decoded;
  }

  private async decode(partition: number, messages: readonly Received[]): Promise<Decoded[]> {
    const { batch, kept = [] } = this.own.get(partition) ?? {};
    const known = kept.map(({ fetched, decoded }): DecodedMessages => ({
      messages: fetched.messages,
      decoded,
    }));
    const rows: Decoded[] = [];
    for (const each of batch ? [batch, ...known] : known) {
      for (let at = 0; at < each.messages.length && rows.length < messages.length; at++)
        if (each.messages[at].offset === messages[rows.length].offset) rows.push(each.decoded[at]);
    }
    return rows.concat(await this.decoder.decode(messages.slice(rows.length)));
  }

  private keptFrom(partition: number, offset: number): Kept | undefined {
    const kept = this.own
      .get(partition)
      ?.kept.find(({ first, fetched }) => first <= offset && offset < fetched.next.offset);
    if (!kept || kept.first === offset) return kept;
    const { fetched, decoded } = kept;
    const start = fetched.messages.findLastIndex((message) => message.offset < offset) + 1;
    return {
      first: offset,
      fetched: { ...fetched, messages: fetched.messages.slice(start) },
      decoded: decoded.slice(start),
    };
  }

  private keep(partition: number, read: Kept): void {
    const own = this.own.get(partition);
    if (!own || read.fetched.next.offset <= Math.max(own.offset, read.first)) return;
    const events = own.kept.reduce((sum, { decoded }) => sum + decoded.length, 0);
    if (events < MOST_KEPT.events && own.kept.length < MOST_KEPT.fetches) own.kept.push(read);
  }
}
