/* A recipe's source may be a Kafka topic. Where a location is wanted, it goes by `kafka://TOPIC`. */
import { z } from 'zod';
import { parseText } from '../ml/spelling/spelling.js';

const SCHEME = 'kafka://';
const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** The time that `since` stands for, or NaN. */
export function timeSince(since: string, now: number): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?([smhdw])$/.exec(since) ?? [];
  if (!unit) return parseText(since, 'timestamp') ?? NaN;
  return Math.floor(now - Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS]);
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
