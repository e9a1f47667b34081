export type Header = readonly [name: string, value: Buffer | string | null];

export interface Message {
  readonly key?: Buffer | string | null;
  readonly value: Buffer | string | null;
  /** A name may repeat. */
  readonly headers?: readonly Header[];
  /** Unset: chosen by the key. */
  readonly partition?: number;
}

export interface Received extends Message {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly Header[];
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** Milliseconds since 1970, by the producer's clock or the broker's. */
  readonly timestamp: number;
  /** Why its key, value and headers are missing, if they could not be read. */
  readonly unread?: string;
}

/** A partition's offsets from `first` up to, but not including, `end`. */
export interface OffsetRange {
  readonly partition: number;
  readonly first: number;
  readonly end: number;
}

/** A group's claim on one partition. */
export interface GroupPartition {
  readonly group: string;
  readonly topic: string;
  readonly partition: number;
}

/** How far a partition has been read. */
export interface Position {
  /** The next to read. Negative before the first. */
  readonly offset: number;
  /** Kafka's leader epoch of what came before it: a count of the partition's changes of leader. */
  readonly epoch?: number;
}

export type Delivery = 'exactly-once' | 'at-least-once';

export interface Topic {
  readonly name: string;
  readonly partitions: number;
  readonly replicas: number;
  /** Kafka's `min.insync.replicas`. Unset if this client may not read the topic's settings. */
  readonly minInSyncReplicas?: number;
  /** Kafka's `max.message.bytes`. Despite its name, it limits a whole batch of messages. */
  readonly maxMessageBytes: number;
}

/** Upper bounds on what Kafka's record format adds to the content. */
const FRAMING_BYTES = { batch: 61, message: 36, header: 10 };
const MOST_BATCH_BYTES = 2 ** 20;

function framedBytes({ key, value, headers = [] }: Message): number {
  let bytes = FRAMING_BYTES.message + Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '');
  for (const header of headers)
    bytes += FRAMING_BYTES.header + Buffer.byteLength(header[0]) + Buffer.byteLength(header[1] ?? '');
  return bytes;
}

export function fits(message: Message, topic: Topic): boolean {
  return FRAMING_BYTES.batch + framedBytes(message) <= topic.maxMessageBytes;
}

/** Splits messages, in order, into batches that the topic takes, provided that each one `fits`. */
export function* batchesFor(topic: Topic, messages: readonly Message[]): Iterable<Message[]> {
  const room = Math.min(topic.maxMessageBytes, MOST_BATCH_BYTES) - FRAMING_BYTES.batch;
  let batch: Message[] = [];
  let used = 0;
  for (const message of messages) {
    const bytes = framedBytes(message);
    if (batch.length > 0 && used + bytes > room) {
      yield batch;
      [batch, used] = [[], 0];
    }
    batch.push(message);
    used += bytes;
  }
  if (batch.length > 0) yield batch;
}
