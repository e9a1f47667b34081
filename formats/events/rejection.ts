export const REASONS = [
  'empty',
  'not-utf8',
  'not-json',
  'not-avro',
  'unknown-schema',
  'not-an-object',
  'too-large',
  'too-deep',
  'unscorable',
  'not-protobuf',
] as const;

export type Reason = (typeof REASONS)[number];

/** Why an event has no prediction: a word to count by, and a sentence for people. */
export class Rejection {
  constructor(
    readonly reason: Reason,
    readonly error: string,
  ) {}
}

export function tooDeep(maxDepth: number): Rejection {
  return new Rejection(
    'too-deep',
    `the event nests more than ${maxDepth} levels. Flatten it, or raise --max-depth.`,
  );
}
