import { Option, type Command } from 'commander';
import { escapeControls } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { REASONS } from '../../formats/events/rejection.js';
import type { ReasonSummary } from '../../stream/dead-letters/list.js';
import { count, JSON_FLAG } from '../flags.js';
import { examples } from '../help.js';
import { kafkaFor } from '../topics/kafka-for.js';

interface Flags {
  reason?: string;
  json?: boolean;
}

/** The topic may be named as `score --to` took it, or in full. */
async function topicFor(name: string): Promise<string> {
  const { deadLetterTopic } = await import('../../stream/dead-letters/letter.js');
  return name.endsWith(deadLetterTopic('')) ? name : deadLetterTopic(name);
}

function summaryText({ reason, waiting, replayed, latest }: ReasonSummary): string {
  const lines = latest.map(({ source, error }) =>
    escapeControls(
      `  ${source ? `${source.topic}[${source.partition}]@${source.offset}` : 'no source'}: ${error}`,
    ),
  );
  const counts = `${waiting.toLocaleString('en')} waiting, ${replayed.toLocaleString('en')} replayed`;
  return [`${escapeControls(reason)}: ${counts}`, ...lines].join('\n');
}

async function list(name: string, { reason, limit, json }: Flags & { limit: number }): Promise<void> {
  const topic = await topicFor(name);
  const { listDeadLetters } = await import('../../stream/dead-letters/list.js');
  const reasons = await listDeadLetters(await kafkaFor(topic), topic, { reason, limit });
  if (json) console.log(JSON.stringify({ topic, reasons }, null, 2));
  else console.log(reasons.map(summaryText).join('\n\n') || `There are no such dead letters in ${topic}.`);
}

async function replay(name: string, { reason, to, json }: Flags & { to?: string }): Promise<void> {
  const topic = await topicFor(name);
  const { replayDeadLetters } = await import('../../stream/dead-letters/replay.js');
  const { replayed, skipped } = await replayDeadLetters(await kafkaFor(topic, to), topic, { reason, to });
  const left = skipped > 0 ? ` Skipped ${skipped} whose content was not kept.` : '';
  console.log(
    json ? JSON.stringify({ topic, replayed, skipped }) : `Replayed ${counted(replayed, 'event')}.${left}`,
  );
}

export function addDeadLettersCommand(program: Command): void {
  const deadLetters = program
    .command('dead-letters')
    .description('list and replay the events that the scorer set aside')
    .addHelpText('after', examples('millrace dead-letters list species'));
  const about = (name: string, description: string, example: string): Command =>
    deadLetters
      .command(name)
      .description(description)
      .argument('<topic>', "the scorer's --to topic, or the dead-letter topic itself")
      .addOption(new Option('--reason <reason>', 'only those with this reason').choices(REASONS))
      .option(...JSON_FLAG)
      .addHelpText('after', examples(`millrace dead-letters ${name} ${example}`));

  about('list', 'count dead letters by reason, and show the newest of each', 'species --limit 10')
    .option('--limit <count>', 'how many to show for each reason', count, 3)
    .action(list);
  about('replay', 'send dead letters back to be scored, each once', 'species --reason unscorable')
    .option('--to <topic>', 'where to send them; unset: the topic that each came from')
    .action(replay);
}
