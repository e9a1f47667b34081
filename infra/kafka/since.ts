import type { Client } from './client.js';
import type { OffsetRange } from './messages.js';
import { spansOf } from './offsets.js';

/** What a read-committed reader can see of each partition now, from its first message of that time or later. */
export async function spansSince(client: Client, topic: string, time: number): Promise<OffsetRange[]> {
  const spans = await spansOf(client, topic);
  const partitions = spans.map(({ partition }) => ({ partition }));
  const [found] = await (
    await client.cluster()
  ).fetchTopicsOffset([{ topic, partitions, fromTimestamp: Math.max(1, time) }]);
  const starts = new Map(found.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
  return spans.map(({ partition, end }) => {
    // Kafka answers -1 where every message is older.
    const start = starts.get(partition) ?? -1;
    return { partition, first: start < 0 ? end : Math.min(start, end), end };
  });
}
