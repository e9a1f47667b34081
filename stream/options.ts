import { z } from 'zod';
import { checked } from '../core/checked.js';
import { InputError, quote } from '../core/errors.js';
import { COMPRESSIONS, zstdCompressor, type Compression } from '../infra/kafka/compression.js';
import type { Delivery } from '../infra/kafka/messages.js';
import { schemaRegistryUrl, setting } from '../infra/settings.js';
import { LEAST_WINDOW } from '../serving/drift/measure.js';
import { deadLetterTopic } from './dead-letters/letter.js';

export interface ScorerOptions {
  /** `NAME` follows the live version. `NAME@3`, and a saved model's folder or URL, are fixed. */
  model: string;
  /** The topic of events. */
  from: string;
  /** The topic for predictions. Dead letters go to `<to>.dead`. */
  to: string;
  /** The consumer group. Unset: `millrace:<model's name>:<from>:<to>`. */
  group?: string;
  /** Each as `host:port`. Unset: MILLRACE_KAFKA. */
  brokers?: string[];
  /** A folder or `s3://bucket/prefix`. Unset: MILLRACE_STORE. */
  store?: string;
  /** `at-least-once` uses no transactions, so a crash may repeat predictions. Unset: `exactly-once`. */
  delivery?: Delivery;
  /** Of the predictions and the dead letters. `zstd` needs Node 22.15. Unset: MILLRACE_KAFKA_COMPRESSION, or `none`. */
  compression?: Compression;
  /** How long a silent scorer keeps its partitions from the others. Unset: 10. */
  sessionSeconds?: number;
  /** The fields to copy from an event into its prediction. */
  keep?: string[];
  /** The URL of a schema registry, for Avro and Protobuf events. Unset: MILLRACE_SCHEMA_REGISTRY. */
  schemaRegistry?: string;
  /** A larger event is a dead letter. Unset: 1 MiB. */
  maxEventBytes?: number;
  /** An event with more levels is a dead letter. Unset: 64. */
  maxDepth?: number;
  /** A second model, which scores beside the first only to be compared with it. */
  shadow?: string;
  /** A column in every window's key, by which the topic is partitioned. A scorer then follows only its own partitions. */
  keyedBy?: string;
  /** Files of earlier events, for windows that reach further back than the topic. */
  history?: string[];
  /** Serves `/healthz`, `/readyz` and `/metrics`. */
  port?: number;
  /** The address that `port` is on. Unset: 127.0.0.1. */
  host?: string;
  /** The fewest events that drift is judged on. Unset: 1000. */
  driftWindow?: number;
  /** The population stability index that counts as drift. Unset: 0.25. */
  driftThreshold?: number;
  /** Triggers a Temporal schedule on drift: the one with this id, or for `true` the one named after the model. */
  retrainOnDrift?: boolean | string;
  /** The least time between two such triggers, among all scorers of the model. Unset: 3600. */
  retrainCooldownSeconds?: number;
  /** Stops the scorer, once it has finished the batches in work. */
  signal?: AbortSignal;
}

const LONGEST_TOPIC = 249;

export const topicName = z
  .string()
  .regex(/^(?!\.\.?$)[\w.-]+$/, { error: 'may hold only ASCII letters, digits, ".", "_" and "-".' })
  .max(LONGEST_TOPIC);

const text = z.string().min(1);

/** What the scorer and the Lambda handler have in common. */
export const scoringOptions = z.strictObject({
  model: text,
  to: topicName.max(LONGEST_TOPIC - deadLetterTopic('').length),
  keep: z.array(text).default([]),
  schemaRegistry: z.url({ protocol: /^https?$/, error: 'must be an http:// or https:// URL.' }).optional(),
  maxEventBytes: z
    .int()
    .positive()
    .default(2 ** 20),
  // Much deeper, and writing a kept field would overflow the stack.
  maxDepth: z.int().min(1).max(1000).default(64),
});

const scorerOptions = scoringOptions.extend({
  from: topicName,
  group: text.optional(),
  brokers: z
    .array(z.string().regex(/^\S+:\d{1,5}$/, { error: 'must be host:port.' }))
    .min(1)
    .optional(),
  store: text.optional(),
  delivery: z.enum(['exactly-once', 'at-least-once']).default('exactly-once'),
  compression: z.enum(COMPRESSIONS).optional(),
  sessionSeconds: z.number().min(1).max(3600).default(10),
  shadow: text.optional(),
  keyedBy: text.optional(),
  history: z.array(text).optional(),
  port: z.int().min(0).max(65_535).optional(),
  host: text.default('127.0.0.1'),
  driftWindow: z.int().min(LEAST_WINDOW).default(1000),
  driftThreshold: z.number().positive().default(0.25),
  retrainOnDrift: z.union([z.boolean(), text]).default(false),
  retrainCooldownSeconds: z.number().positive().default(3600),
  signal: z.instanceof(AbortSignal).optional(),
});

export type ScorerSettings = z.infer<typeof scorerOptions> & { compression: Compression };

/** The one given, or else the one set. One that this Node lacks is refused here, before anything is written. */
export function chosenCompression(given?: Compression): Compression {
  const choices = `one of ${COMPRESSIONS.join(', ')}`;
  const chosen = given ?? setting('MILLRACE_KAFKA_COMPRESSION', z.enum(COMPRESSIONS), choices) ?? 'none';
  if (chosen === 'zstd') zstdCompressor();
  return chosen;
}

export function checkNoLoop(from: string, to: string): void {
  if (from !== to && from !== deadLetterTopic(to)) return;
  throw new InputError(
    `the scorer would read its own ${from === to ? 'predictions' : 'dead letters'} from ${quote(from)}. ` +
      'Choose another topic to write to.',
  );
}

/** The options, checked and with their defaults. */
export function settingsFrom(options: ScorerOptions): ScorerSettings {
  const settings = checked(scorerOptions, options, 'the scorer');
  checkNoLoop(settings.from, settings.to);
  return {
    ...settings,
    schemaRegistry: settings.schemaRegistry ?? schemaRegistryUrl(),
    compression: chosenCompression(settings.compression),
  };
}
