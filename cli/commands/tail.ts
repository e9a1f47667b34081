import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { escapeControls } from '../../core/errors.js';
import { toRead } from '../../infra/kafka/acls/permissions.js';
import type { Kafka } from '../../infra/kafka/index.js';
import type { Received } from '../../infra/kafka/messages.js';
import { schemaRegistryUrl } from '../../infra/settings.js';
import { count } from '../flags.js';
import { examples } from '../help.js';
import { untilStopped } from '../stop-signal.js';
import { kafkaFor } from '../topics/kafka-for.js';

interface Flags {
  new?: boolean;
  follow: boolean;
  limit?: number;
  full?: boolean;
}

function lineFor({ partition, offset, timestamp, key, value, headers }: Received, full = false): string {
  const text = (content: Buffer | string | null): string | null => content?.toString() ?? null;
  if (!full) return escapeControls(text(value) ?? '');
  const named = Object.fromEntries(headers.map(([name, content]) => [name, text(content)]));
  const at = new Date(timestamp);
  return escapeControls(
    JSON.stringify({ partition, offset, at, key: text(key), headers: named, value: text(value) }),
  );
}

/** A scorer that was started a moment ago has yet to create its outputs. */
async function untilCreated(kafka: Kafka, topic: string, stopped: AbortSignal): Promise<void> {
  for (let looks = 0; !stopped.aborted && !(await kafka.hasTopic(topic)); looks++) {
    if (looks === 0) console.error(`There is no topic "${topic}" yet. Waiting for it.`);
    await sleep(500);
  }
}

async function printTopic(kafka: Kafka, topic: string, flags: Flags, stopped: AbortSignal): Promise<void> {
  const registry = schemaRegistryUrl();
  const readable = registry
    ? (await import('../../stream/events/as-json.js')).framedAsJson(registry)
    : undefined;
  if (flags.follow) await untilCreated(kafka, topic, stopped);
  if (stopped.aborted) return;
  await kafka.topic(topic);
  const spans = (await kafka.spans(topic)).map(({ partition, first, end }) => ({
    partition,
    first: flags.new ? end : first,
    end: flags.follow ? Infinity : end,
  }));
  const enough = new AbortController();
  let left = flags.limit ?? Infinity;

  async function print(messages: Received[]): Promise<void> {
    const shown = (await readable?.(messages.slice(0, left))) ?? messages;
    const lines = shown.slice(0, left).map((message) => `${lineFor(message, flags.full)}\n`);
    if ((left -= lines.length) === 0) enough.abort();
    if (!process.stdout.write(lines.join(''))) await once(process.stdout, 'drain');
  }
  await kafka.scan(topic, spans, print, AbortSignal.any([stopped, enough.signal]));
}

async function tail(topic: string, flags: Flags, stopped: AbortSignal): Promise<void> {
  const kafka = await kafkaFor(topic);
  await kafka.permitted(toRead(topic), () => printTopic(kafka, topic, flags, stopped));
}

export function addTailCommand(program: Command): void {
  program
    .command('tail')
    .description("print a Kafka topic's committed messages, one a line, and wait for more")
    .argument('<topic>')
    .option('--new', 'skip the messages that are there already')
    .option('--no-follow', 'stop after the messages that are there already')
    .option('--limit <count>', 'stop after this many', count)
    .option('--full', 'print each as JSON, with its partition, offset, time, key and headers')
    .addHelpText('after', examples('millrace tail species', 'millrace tail species.dead --full --no-follow'))
    .action((topic: string, flags: Flags) => untilStopped((signal) => tail(topic, flags, signal)));
}
