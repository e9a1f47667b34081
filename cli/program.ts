import { Command } from 'commander';
import { packageVersion } from '../infra/version.js';
import { addAuditCommand } from './commands/audit.js';
import { addDeadLettersCommand } from './commands/dead-letters.js';
import { addDescribeCommand } from './commands/describe.js';
import { addDoctorCommand } from './commands/doctor.js';
import { addFeaturesCommand } from './commands/features.js';
import { addInitCommand } from './commands/init.js';
import { addModelsCommand } from './commands/models.js';
import { addPredictCommand } from './commands/predict.js';
import { addRunsCommand } from './commands/runs.js';
import { addScheduleCommand } from './commands/schedule.js';
import { addScoreCommand } from './commands/score.js';
import { addSendCommand } from './commands/send.js';
import { addSparkCommands } from './commands/spark.js';
import { addStackCommand } from './commands/stack.js';
import { addTailCommand } from './commands/tail.js';
import { addTrainCommand } from './commands/train.js';
import { addUiCommand } from './commands/ui.js';
import { addWorkerCommand } from './commands/worker.js';
import { HELP_LAYOUT } from './help.js';
import { addSettingFlags } from './setting-flags.js';

/** The commands, by the task that `--help` lists them under. Each imports what is slow to load only when it runs. */
const TASKS: Record<string, ((program: Command) => void)[]> = {
  'Train a model and use it:': [
    addInitCommand,
    addFeaturesCommand,
    addTrainCommand,
    addPredictCommand,
    addDescribeCommand,
  ],
  'Look after runs and versions:': [addRunsCommand, addModelsCommand, addUiCommand],
  'Come from Spark, or go back:': [addSparkCommands],
  'Retrain on Temporal:': [addScheduleCommand, addWorkerCommand],
  'Score a Kafka stream:': [
    addScoreCommand,
    addSendCommand,
    addTailCommand,
    addDeadLettersCommand,
    addAuditCommand,
  ],
  'Set up:': [addDoctorCommand, addStackCommand],
};

export function createProgram(): Command {
  const program = new Command('millrace')
    .description('Spark ML pipelines for TypeScript: train on Temporal and S3, score from Kafka.')
    .version(packageVersion())
    .configureHelp(HELP_LAYOUT)
    .showHelpAfterError('Add --help to see the usage and an example.')
    .exitOverride();
  addSettingFlags(program);
  for (const [task, commands] of Object.entries(TASKS)) {
    program.commandsGroup(task);
    for (const addCommand of commands) addCommand(program);
  }
  return program.helpCommand('help [command]', "show a command's options, settings and examples");
}
