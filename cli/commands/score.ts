import { Option, type Command } from 'commander';
import type { ScorerOptions } from '../../stream/index.js';
import { compressionOption } from '../compression-option.js';
import { nameList, number } from '../flags.js';
import { examples } from '../help.js';
import { untilStopped } from '../stop-signal.js';

function score(model: string, flags: Omit<ScorerOptions, 'model'>): Promise<void> {
  return untilStopped(async (signal) => {
    const { runScorer } = await import('../../stream/index.js');
    await runScorer({ model, ...flags, signal });
  });
}

export function addScoreCommand(program: Command): void {
  program
    .command('score')
    .description("score a Kafka topic's events, each exactly once, until stopped")
    .argument('<model>', "NAME follows the live version; NAME@3, or a saved model's folder or URL, is fixed")
    .requiredOption('--from <topic>', 'the topic of events, in JSON, Avro or Protobuf')
    .requiredOption('--to <topic>', 'the topic for predictions; dead letters go to <topic>.dead')
    .option('--group <name>', 'the consumer group; unset: named after the model and the topics')
    .addOption(
      new Option('--delivery <guarantee>', 'unset: exactly-once').choices(['exactly-once', 'at-least-once']),
    )
    .addOption(compressionOption())
    .option('--session-seconds <seconds>', 'how long a silent scorer keeps its partitions; unset: 10', number)
    .optionsGroup('Events:')
    .option(
      '--keep <field,...>',
      'add these fields of an event, or features of the model, to its prediction',
      nameList,
    )
    .option('--max-event-bytes <bytes>', 'a larger event is a dead letter; unset: 1048576', number)
    .option('--max-depth <levels>', 'an event that nests deeper is a dead letter; unset: 64', number)
    .optionsGroup('Windows:')
    .option('--keyed-by <column>', 'the topic is partitioned by this column, so follow only own partitions')
    .option(
      '--history <file>',
      'earlier events than the topic has; may be repeated',
      (file, earlier?: string[]) => [...(earlier ?? []), file],
    )
    .optionsGroup('Watching:')
    .option('--shadow <model>', 'score with this model too, and report how often it agrees')
    .option('--port <port>', 'serve /healthz, /readyz and /metrics', number)
    .option('--host <address>', "the port's address; unset: 127.0.0.1")
    .optionsGroup('Drift:')
    .option('--drift-window <events>', 'the fewest events to judge by; unset: 1000', number)
    .option('--drift-threshold <psi>', 'the population stability index that is drift; unset: 0.25', number)
    .option('--retrain-on-drift [schedule]', "trigger a Temporal schedule; unset: the model's name")
    .option('--retrain-cooldown-seconds <seconds>', 'the least time between triggers; unset: 3600', number)
    .addHelpText(
      'after',
      examples(
        'millrace score penguins --from sightings --to species --kafka 127.0.0.1:9092',
        'millrace score penguins --from sightings --to species --keep id --shadow penguins@4 --port 9464',
      ),
    )
    .action(score);
}
