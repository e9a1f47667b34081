import type { Reason, Rejection } from '../../formats/events/rejection.js';
import { replayedOffset, replayHeader } from '../../formats/events/replays.js';
import { fits, type Header, type Message, type Received, type Topic } from '../../infra/kafka/messages.js';
import type { ServedModel } from '../../serving/models/served-model.js';

export interface DeadLetter extends Message {
  readonly reason: Reason;
}

/** What a dead letter's headers say. */
export interface Details {
  readonly reason: string;
  readonly error: string;
  /** Absent from a message that no scorer wrote. */
  readonly source?: Pick<Received, 'topic' | 'partition' | 'offset'>;
  readonly omitted?: string;
}

const PREFIX = 'millrace-';
const LONGEST_ERROR = 1000;

/** More than our headers can add to an event. */
export const DEAD_LETTER_HEADROOM_BYTES = 16_384;

export function deadLetterTopic(to: string): string {
  return `${to}.dead`;
}

/** The event that a dead letter holds. */
export function originalOf({ key, value, headers }: Received): Message & { headers: Header[] } {
  return { key, value, headers: headers.filter(([name]) => !name.startsWith(PREFIX)) };
}

/** The same, marked as a replay. One that has failed before still names the very first. */
export function replayOf(letter: Received, source: NonNullable<Details['source']>): Message {
  const event = originalOf(letter);
  const offset = replayedOffset({ ...source, headers: letter.headers }) ?? source.offset;
  return { ...event, headers: [...event.headers, replayHeader({ ...source, offset })] };
}

export function detailsOf({ headers }: Received): Details {
  const header = (name: string): string | undefined =>
    headers.findLast((each) => each[0] === PREFIX + name)?.[1]?.toString();
  const [topic, partition, offset] = [
    header('source-topic'),
    Number(header('source-partition')),
    Number(header('source-offset')),
  ];
  return {
    reason: header('reason') ?? 'unknown',
    error: header('error') ?? '',
    source: topic && Number.isInteger(partition) && partition >= 0 ? { topic, partition, offset } : undefined,
    omitted: header('omitted'),
  };
}

/** The event as it came, with what went wrong in headers. What the topic has no room for is left out, and named. */
export function deadLetter(
  event: Received,
  { reason, error }: Rejection,
  served: ServedModel,
  topic: Topic,
): DeadLetter {
  const ours = Object.entries({
    reason,
    error: error.slice(0, LONGEST_ERROR),
    'source-topic': event.topic,
    'source-partition': event.partition,
    'source-offset': event.offset,
    model: served.name,
    version: served.version ?? '',
  }).map(([name, value]): Header => [PREFIX + name, String(value)]);
  // An event that was sent again from a dead-letter topic still has the headers of its last failure.
  const headers = [...originalOf(event).headers, ...ours];
  const replayed = replayedOffset(event);
  if (replayed !== undefined) headers.push(replayHeader({ ...event, offset: replayed }));
  const { key, value } = event;

  const bare: DeadLetter = {
    reason,
    value: '',
    headers: [...ours, [`${PREFIX}omitted`, 'key,value,headers']],
  };
  if (event.unread) return bare;
  const whole = { reason, key, value, headers };
  if (fits(whole, topic)) return whole;
  const keyed: DeadLetter = { reason, key, value: '', headers: [...headers, [`${PREFIX}omitted`, 'value']] };
  return fits(keyed, topic) ? keyed : bare;
}
