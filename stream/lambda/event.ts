/* What Lambda hands a function for MSK and for self-managed Kafka. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import type { Header, Received } from '../../infra/kafka/messages.js';

/** A null key or value is left out of the record. */
const base64 = z
  .string()
  .nullish()
  .transform((text) => (typeof text === 'string' ? Buffer.from(text, 'base64') : null));

/** Bytes come from Java, so they may be negative. Buffer takes them modulo 256. */
const headers = z
  .array(z.record(z.string(), z.array(z.int()).nullable()))
  .transform((list) =>
    list.flatMap((header) =>
      Object.entries(header).map(([name, bytes]): Header => [name, bytes && Buffer.from(bytes)]),
    ),
  );

const record = z.object({
  topic: z.string(),
  partition: z.int().nonnegative(),
  offset: z.int().nonnegative(),
  timestamp: z.number().default(-1),
  key: base64,
  value: base64,
  headers: headers.default([]),
});

const kafkaEvent = z.object({
  eventSource: z.enum(['aws:kafka', 'SelfManagedKafka']),
  bootstrapServers: z.string().optional(),
  records: z.record(z.string(), z.array(record)),
});

/** Each batch holds one or more events of one partition. */
export function readKafkaEvent(event: unknown): { brokers?: string[]; batches: Received[][] } {
  const { bootstrapServers, records } = checked(kafkaEvent, event, 'the Kafka event');
  return {
    brokers: bootstrapServers?.split(','),
    batches: Object.values(records).filter(({ length }) => length > 0),
  };
}
