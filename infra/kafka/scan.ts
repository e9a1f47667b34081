/* Reads a topic without a consumer group, so that a look leaves nothing behind and needs no right to one. */
import type { Broker } from 'kafkajs';
import { unlessAborted } from '../../core/waiting.js';
import type { Client } from './client.js';
import type { Link } from './link.js';
import type { Received, OffsetRange } from './messages.js';
import type { FetchedPartition } from './protocol/fetch.js';

const FETCH = { isolationLevel: 1, minBytes: 1 };
export const MOST_FETCH_BYTES = 2 ** 20;

/** Takes messages of one partition. A partition's batches come in order. */
export type OnBatch = (messages: Received[]) => Promise<void> | void;

/** `first` moves on as messages are handed over. */
export type ScanCursor = { -readonly [Key in keyof OffsetRange]: OffsetRange[Key] };

/** The committed messages from each `first` on. A partition gives at least one batch, whatever its size. */
export async function fetchOnce(
  client: Client,
  topic: string,
  from: readonly Omit<OffsetRange, 'end'>[],
  { waitMs = 200, bytes = MOST_FETCH_BYTES } = {},
): Promise<FetchedPartition[]> {
  const cluster = await client.cluster();
  const byLeader = new Map<Broker, Omit<OffsetRange, 'end'>[]>();
  for (const each of from) {
    const leader = await cluster.leaderOf(topic, each.partition);
    byLeader.set(leader, [...(byLeader.get(leader) ?? []), each]);
  }
  const answers = Array.from(byLeader, async ([leader, led]) => {
    const partitions = led.map(({ partition, first }) => ({
      partition,
      fetchOffset: String(first),
      maxBytes: bytes,
    }));
    const answer = (await leader.fetch({
      ...FETCH,
      maxWaitTime: waitMs,
      topics: [{ topic, partitions }],
    })) as {
      responses: { partitions: FetchedPartition[] }[];
    };
    return answer.responses.flatMap((response) => response.partitions);
  });
  return (await Promise.all(answers)).flat();
}

/** Reads committed messages until each cursor is at its end, or the signal aborts. */
export async function scan(
  link: Link,
  topic: string,
  cursors: readonly ScanCursor[],
  onBatch: OnBatch,
  signal?: AbortSignal,
): Promise<void> {
  for (let open; (open = cursors.filter(({ first, end }) => first < end)).length > 0;) {
    const asked = open;
    const fetching = link.persist(`read "${topic}" from`, (client) => fetchOnce(client, topic, asked));
    const fetched = await (signal ? unlessAborted(fetching, signal) : fetching);
    for (const cursor of asked) {
      if (!fetched || signal?.aborted) return;
      const { first, end, partition } = cursor;
      const read = fetched.find((each) => each.partition === partition);
      const messages = read?.messages.filter(({ offset }) => offset >= first && offset < end) ?? [];
      if (messages.length > 0) await onBatch(messages);
      cursor.first = Math.max(first, (read?.lastOffset ?? -1) + 1);
    }
  }
}
