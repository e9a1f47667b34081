import { Option, type Command } from 'commander';
import { compressionOption } from '../compression-option.js';
import type { DoctorFlags } from '../doctor/action.js';
import { JSON_FLAG } from '../flags.js';
import { examples } from '../help.js';

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('check a deployment before its first run, and say how to mend what is wrong')
    .argument('[model]', "the scorer's model, which its consumer group is named after")
    .addOption(
      new Option('--role <role>', 'check only what this role needs; unset: both').choices([
        'worker',
        'scorer',
      ]),
    )
    .option(...JSON_FLAG)
    .optionsGroup('As for score:')
    .option('--from <topic>', 'the topic of events, or the one that workers train on')
    .option('--to <topic>', 'the topic for predictions')
    .option('--group <name>', 'the consumer group; unset: named after the model and the topics')
    .addOption(
      new Option('--delivery <guarantee>', 'unset: exactly-once').choices(['exactly-once', 'at-least-once']),
    )
    .addOption(compressionOption())
    .addHelpText(
      'after',
      examples(
        'millrace doctor',
        'millrace doctor penguins --role scorer --from sightings --to species --json',
      ),
    )
    .action(async (model: string | undefined, flags: DoctorFlags) => {
      await (await import('../doctor/action.js')).doctor(model, flags);
    });
}
