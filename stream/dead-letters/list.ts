import { toRead, toSeeOffsets } from '../../infra/kafka/acls/permissions.js';
import type { Kafka } from '../../infra/kafka/index.js';
import type { Received } from '../../infra/kafka/messages.js';
import { detailsOf, type Details } from './letter.js';
import { replayGroup } from './replay.js';

export interface ListedLetter extends Details {
  /** Its own place, in the dead-letter topic. */
  readonly partition: number;
  readonly offset: number;
  readonly at: Date;
}

export interface ReasonSummary {
  readonly reason: string;
  /** Those that have not been replayed. */
  waiting: number;
  replayed: number;
  /** The newest that are waiting, the newest first. */
  latest: ListedLetter[];
}

/** What a dead-letter topic holds, by reason, with the most waiting first. */
export async function listDeadLetters(
  kafka: Kafka,
  topic: string,
  { reason: only, limit }: { reason?: string; limit: number },
): Promise<ReasonSummary[]> {
  const summaries = new Map<string, ReasonSummary>();
  const replayedTo = new Map<string, Map<number, number>>();

  async function add(letter: Received): Promise<void> {
    const { partition, offset, timestamp } = letter;
    const details = detailsOf(letter);
    const { reason } = details;
    if (only !== undefined && reason !== only) return;
    const summary = summaries.get(reason) ?? { reason, waiting: 0, replayed: 0, latest: [] };
    if (!summaries.has(reason)) {
      const group = replayGroup(topic, reason);
      replayedTo.set(reason, await kafka.permitted(toSeeOffsets(group), () => kafka.offsets(group, topic)));
    }
    summaries.set(reason, summary);
    if (offset < (replayedTo.get(reason)?.get(partition) ?? -1) && !details.omitted) summary.replayed++;
    else {
      summary.waiting++;
      summary.latest.push({ ...details, partition, offset, at: new Date(timestamp) });
    }
  }

  await kafka.permitted(toRead(topic), async () => {
    await kafka.topic(topic);
    await kafka.scan(topic, await kafka.spans(topic), async (letters) => {
      for (const letter of letters) await add(letter);
      for (const summary of summaries.values())
        summary.latest = summary.latest.sort((a, b) => +b.at - +a.at || b.offset - a.offset).slice(0, limit);
    });
  });
  return [...summaries.values()].sort((a, b) => b.waiting - a.waiting);
}
