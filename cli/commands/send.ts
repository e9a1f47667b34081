import type { Command } from 'commander';
import { counted } from '../../core/phrases.js';
import type { Compression } from '../../infra/kafka/compression.js';
import type { Kafka } from '../../infra/kafka/index.js';
import { compressionOption } from '../compression-option.js';
import { count, JSON_FLAG } from '../flags.js';
import { examples } from '../help.js';
import { addInputFlags } from '../input.js';
import { createProgress } from '../progress.js';
import type { SendFlags } from '../topics/file-events.js';
import { kafkaFor } from '../topics/kafka-for.js';

interface Flags extends SendFlags {
  to: string;
  compression?: Compression;
  json?: boolean;
}

async function compressingKafka(flags: Flags): Promise<Kafka> {
  const kafka = await kafkaFor(flags.to);
  const { chosenCompression } = await import('../../stream/options.js');
  const compression = chosenCompression(flags.compression);
  return { ...kafka, sendEach: (outputs) => kafka.sendEach(outputs, compression) };
}

async function send(file: string, flags: Flags): Promise<void> {
  const kafka = await compressingKafka(flags);
  const { sendFile } = await import('../topics/file-events.js');
  const progress = createProgress();
  const sent = await sendFile(kafka, file, flags.to, flags, progress).finally(() => progress.stop());
  console.log(
    flags.json ? JSON.stringify({ topic: flags.to, sent }) : `Sent ${counted(sent, 'event')} to ${flags.to}.`,
  );
}

export function addSendCommand(program: Command): void {
  addInputFlags(program.command('send'))
    .description("send a file's rows to a Kafka topic, as JSON events")
    .argument('<file>', 'a path, an s3:// URL, or - for standard input')
    .requiredOption('--to <topic>', 'the topic, which is created if it is missing')
    .option('--partitions <count>', "for a new topic; unset: the broker's default", count)
    .option('--key <field>', "use this field's value as the event's key")
    .option('--raw', 'send each line as it is, which is the default for .jsonl and .ndjson')
    .addOption(compressionOption())
    .option(...JSON_FLAG)
    .addHelpText(
      'after',
      examples(
        'millrace send examples/penguins/penguins.csv --to sightings',
        "echo '{bad' | millrace send - --raw --to sightings",
      ),
    )
    .action(send);
}
