/*
 * A partition's log, as committed messages. With each answer the broker lists the aborted transactions in it, by
 * producer and first offset. A producer's batches from that offset on are left out, up to its next abort marker.
 */
import { SetupError } from '../../../core/errors.js';
import type { Header, Received } from '../messages.js';
import { AT, ATTRIBUTE, FORMAT } from './batch-layout.js';
import { inflate, MOST_INFLATED_BYTES } from './codecs.js';

export interface AbortedTransaction {
  readonly producerId: bigint;
  readonly firstOffset: number;
}

type Source = Pick<Received, 'topic' | 'partition'>;

const NO_HEADERS: readonly Header[] = [];
/** About what a message's objects take, besides its content. */
const MESSAGE_BYTES = 200;
const ABORT_MARKER = 0;

class Cursor {
  at = 0;

  constructor(private readonly buffer: Buffer) {}

  /** A zigzag varint. It is exact up to 2^52. */
  integer(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.buffer[this.at++];
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    }
  }

  bytes(): Buffer | null {
    const length = this.integer();
    return length < 0 ? null : this.buffer.subarray(this.at, (this.at += length));
  }

  headers(): readonly Header[] {
    const length = this.integer();
    return length > 0
      ? Array.from({ length }, (): Header => [String(this.bytes()), this.bytes()])
      : NO_HEADERS;
  }
}

const int64 = (batch: Buffer, at: number): number => Number(batch.readBigInt64BE(at));

function readRecords(batch: Buffer, records: Buffer, { topic, partition }: Source, into: Received[]): void {
  const [baseOffset, baseTimestamp] = [int64(batch, AT.baseOffset), int64(batch, AT.baseTimestamp)];
  const isStamped = batch.readInt16BE(AT.attributes) & ATTRIBUTE.appendTime;
  const appendTime = isStamped ? int64(batch, AT.maxTimestamp) : undefined;
  const cursor = new Cursor(records);
  for (let left = batch.readInt32BE(AT.count); left > 0; left--) {
    const end = cursor.integer() + cursor.at++;
    const createTime = baseTimestamp + cursor.integer();
    into.push({
      topic,
      partition,
      offset: baseOffset + cursor.integer(),
      timestamp: appendTime ?? createTime,
      key: cursor.bytes(),
      value: cursor.bytes(),
      headers: cursor.headers(),
    });
    cursor.at = end;
  }
}

/** Stand-ins for the messages of a batch that is too large to open, so that its partition can go on. */
function addUnread(batch: Buffer, source: Source, into: Received[]): void {
  const unread = `its compressed batch inflates to over ${MOST_INFLATED_BYTES / 2 ** 20} MiB`;
  const blank = { ...source, key: null, value: null, headers: NO_HEADERS, unread };
  const [baseOffset, timestamp] = [int64(batch, AT.baseOffset), int64(batch, AT.maxTimestamp)];
  for (let i = 0; i < batch.readInt32BE(AT.count); i++)
    into.push({ ...blank, timestamp, offset: baseOffset + i });
}

function isAbortMarker(batch: Buffer, source: Source): boolean {
  const markers: Received[] = [];
  readRecords(batch, batch.subarray(AT.records), source, markers);
  return markers.at(0)?.key?.readInt16BE(2) === ABORT_MARKER;
}

/** The broker may cut the last batch short. */
function* wholeBatches(log: Buffer, { topic }: Source): Iterable<Buffer> {
  for (let at = 0; at + AT.format < log.length;) {
    if (log[at + AT.format] !== FORMAT)
      throw new SetupError(
        `"${topic}" holds messages in a format from before Kafka 0.11. Copy them to a new topic.`,
      );
    const end = at + AT.leaderEpoch + log.readInt32BE(at + AT.length);
    if (end > log.length) return;
    yield log.subarray(at, end);
    at = end;
  }
}

export interface Read {
  messages: Received[];
  /** Ends the last batch read, or is -1. */
  lastOffset: number;
  /** The leader epoch of every batch read. */
  epoch?: number;
  bytes: number;
}

/** Reads whole batches of one leader epoch, until they take up `room` bytes. */
export function readRecordBatches(
  log: Buffer,
  source: Source,
  aborted: readonly AbortedTransaction[],
  room: number,
): Read {
  const upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<bigint>();
  const read: Read = { messages: [], lastOffset: -1, bytes: 0 };
  for (const batch of wholeBatches(log, source)) {
    const epoch = batch.readInt32BE(AT.leaderEpoch);
    if (read.bytes >= room || epoch !== (read.epoch ?? epoch)) break;
    read.epoch = epoch;
    read.lastOffset = int64(batch, AT.baseOffset) + batch.readInt32BE(AT.lastOffsetDelta);
    for (let next; (next = upcoming.at(-1)) && next.firstOffset <= read.lastOffset; upcoming.pop())
      aborting.add(next.producerId);

    const [attributes, count] = [batch.readInt16BE(AT.attributes), batch.readInt32BE(AT.count)];
    const producerId = batch.readBigInt64BE(AT.producerId);
    if (attributes & ATTRIBUTE.control) {
      if (isAbortMarker(batch, source)) aborting.delete(producerId);
    } else if (count > 0 && !(attributes & ATTRIBUTE.transactional && aborting.has(producerId))) {
      const records = inflate(attributes & ATTRIBUTE.codec, batch.subarray(AT.records), source.topic);
      if (records) readRecords(batch, records, source, read.messages);
      else addUnread(batch, source, read.messages);
      read.bytes += (records?.length ?? 0) + count * MESSAGE_BYTES;
    }
  }
  return read;
}
