import { z } from 'zod';
import { SetupError } from '../core/errors.js';

const address = z
  .string()
  .trim()
  .regex(/^(\[[\da-f:]+\]|[\w.-]+):\d{1,5}$/i)
  .refine((text) => Number(text.split(':').at(-1)) <= 65_535);

export function setting<T>(variable: string, schema: z.ZodType<T>, expected: string): T | undefined {
  const text = process.env[variable];
  if (text === undefined || text === '') return undefined;
  const parsed = schema.safeParse(text);
  if (!parsed.success) throw new SetupError(`${variable} is ${JSON.stringify(text)}. Set it to ${expected}.`);
  return parsed.data;
}

/** Where datasets, runs and models are kept: a folder, or `s3://bucket/prefix`. */
export function storeLocation(): string {
  return setting('MILLRACE_STORE', z.string(), 'a folder or s3://bucket/prefix') ?? '.millrace';
}

/** Temporal's address. Without one, a workflow's steps run in this process. */
export function temporalAddress(): string | undefined {
  return setting('MILLRACE_TEMPORAL', address, 'host:port, such as 127.0.0.1:7233');
}

/** The Temporal task queue that joins commands to workers. Workers on one queue must share one store. */
export function taskQueue(): string {
  return setting('MILLRACE_TASK_QUEUE', z.string(), 'a name') ?? 'millrace';
}

/** How long a silent worker counts as alive. */
export function heartbeatSeconds(): number | undefined {
  return setting(
    'MILLRACE_HEARTBEAT_SECONDS',
    z.coerce.number().min(1).max(86_400),
    'a number of seconds, at least 1',
  );
}

/** The size from which a step's work spreads over the workers by itself. */
export function fanOutBytes(): number {
  return (
    (setting('MILLRACE_FAN_OUT_MB', z.coerce.number().int().nonnegative(), 'a whole number of megabytes') ??
      1024) *
    2 ** 20
  );
}

/** The modules that export custom stages. */
export function stageModules(): string[] {
  const list = setting('MILLRACE_STAGES', z.string(), 'a module or a list of them') ?? '';
  return list
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
}

export function kafkaBrokers(): string[] {
  const list = z
    .string()
    .transform((text) => text.split(','))
    .pipe(z.array(address));
  const brokers = setting('MILLRACE_KAFKA', list, 'host:port or a list of them, such as 127.0.0.1:9092');
  if (brokers) return brokers;
  throw new SetupError(
    'This command needs Kafka. Set MILLRACE_KAFKA or --kafka to host:port, or start a local one with `millrace stack up`.',
  );
}

export function schemaRegistryUrl(): string | undefined {
  const url = process.env.MILLRACE_SCHEMA_REGISTRY;
  if (!url) return undefined;
  if (/^https?:\/\//.test(url) && URL.canParse(url)) return url;
  // It may hold a password, so it is not shown.
  throw new SetupError('MILLRACE_SCHEMA_REGISTRY is not a URL. Start it with http:// or https://.');
}
