/* A recipe's source may be a Kafka topic. Where a location is wanted, it goes by `kafka://TOPIC`. */
import { z } from 'zod';
import { parseText } from '../ml/spelling/spelling.js';
import { durationMs } from './duration.js';

const SCHEME = 'kafka://';

/** The time that `since` stands for, or NaN. */
export function timeSince(since: string, now: number): number {
  const ms = durationMs(since);
  return Number.isNaN(ms) ? (parseText(since, 'timestamp') ?? NaN) : Math.floor(now - ms);
}

export const topicKeys = {
  topic: z
    .string()
    .regex(/^[\w.-]{1,249}$/, 'may hold only letters, digits, "_", "." and "-".')
    .optional()
    .describe('A Kafka topic of JSON events, in place of a path.'),
  since: z
    .string()
    .refine(
      (text) => !Number.isNaN(timeSince(text, 0)),
      'must be a length of time such as 7d, 12h or 30m, or an ISO 8601 time.',
    )
    .optional()
    .describe("How far back to read the topic, from the run's start. If absent, all that it holds."),
};

export const topicLocation = (topic: string): string => SCHEME + topic;

export function topicAt(location: string): string | undefined {
  return location.startsWith(SCHEME) ? location.slice(SCHEME.length) : undefined;
}
