import type { Command } from 'commander';
import { dataOption } from '../data-option.js';
import { JSON_FLAG, print } from '../flags.js';
import { examples } from '../help.js';
import type * as actions from '../schedule/actions.js';

function addTrainingFlags(command: Command): Command {
  return command
    .option('--cron <expression>', 'when to run: minute, hour, day of month, month, day of week')
    .option('--every <interval>', 'how often to run, such as 15m, 6h or 1d')
    .option(
      '--timezone <zone>',
      'the zone of --cron, and of the times shown, such as Europe/Paris; unset: UTC',
    )
    .addOption(dataOption('url', 'an s3:// URL'))
    .option('--fan-out', 'spread every step over the workers, however small the data');
}

export function addScheduleCommand(program: Command): void {
  const schedule = program
    .command('schedule')
    .description('retrain at set times, on Temporal')
    .addHelpText(
      'after',
      examples('millrace schedule create recipe.yaml --every 6h', 'millrace schedule list'),
    );
  const add = (name: string, action: keyof typeof actions, description: string, example: string): Command => {
    const command = schedule
      .command(name)
      .description(description)
      .option(...JSON_FLAG)
      .addHelpText('after', examples(`millrace schedule ${name} ${example}`));
    return command.action(async () => {
      const { taskQueue, heartbeatSeconds } = program.opts<actions.Flags>();
      const isCleared = command.getOptionValue('heartbeatSeconds') === false;
      const flags = {
        ...command.opts<actions.Flags>(),
        taskQueue,
        heartbeatSeconds: !isCleared && heartbeatSeconds,
      };
      print(await (await import('../schedule/actions.js'))[action](command.args[0], flags), flags);
    });
  };
  const about = (...given: Parameters<typeof add>): Command =>
    add(...given).argument('<id>', "the schedule's id: by default, its model's name");

  addTrainingFlags(
    add(
      'create',
      'create',
      'train a recipe at set times, whenever its data has changed',
      'recipe.yaml --cron "0 3 * * *" --timezone Europe/Paris',
    ),
  )
    .argument('<recipe>', 'a JSON or YAML file, which is copied to the store')
    .option('--id <id>', "unset: the model's name")
    .option('--paused', 'make it, but start no run until it is resumed');
  add('list', 'list', 'list the schedules, with their next times and last runs', '--json');
  about('pause', 'pauseSchedule', 'start no more runs; one under way goes on', 'penguins');
  about('resume', 'resumeSchedule', 'start runs again, from the next set time', 'penguins');
  about('trigger', 'trigger', 'start a run now, unless one is under way', 'penguins');
  addTrainingFlags(
    about(
      'update',
      'update',
      "change a schedule's times, recipe or data",
      'penguins --recipe recipe.yaml --every 1h',
    ),
  )
    .option('--no-timezone', 'go back to UTC')
    .option('--no-data', "go back to the recipe's source")
    .option('--no-fan-out', 'spread only large data')
    .option('--no-heartbeat-seconds', 'go back to the default time for which a silent worker counts as alive')
    .option('--recipe <path>', 'copy this recipe to the store, in place of the earlier one');
  about('delete', 'remove', 'delete a schedule; its models stay, and a run under way goes on', 'penguins');
}
