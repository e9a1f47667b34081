import { Command } from 'commander';
import { packageVersion } from '../infra/version.js';
import { addDeadLettersCommand } from './commands/dead-letters.js';
import { addDescribeCommand } from './commands/describe.js';
import { addDoctorCommand } from './commands/doctor.js';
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
import { addSettingFlags } from './setting-flags.js';

/** Each command's file imports what is slow to load only when the command runs. */
const COMMANDS: ((program: Command) => void)[] = [
  addInitCommand,
  addTrainCommand,
  addPredictCommand,
  addDescribeCommand,
  addRunsCommand,
  addModelsCommand,
  addUiCommand,
  addSparkCommands,
  addScheduleCommand,
  addWorkerCommand,
  addScoreCommand,
  addSendCommand,
  addTailCommand,
  addDeadLettersCommand,
  addDoctorCommand,
  addStackCommand,
];

export function createProgram(): Command {
  const program = new Command('millrace')
    .description('Spark ML pipelines for TypeScript: train on Temporal and S3, score from Kafka.')
    .version(packageVersion())
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage and an example.')
    .exitOverride();
  addSettingFlags(program);
  for (const addCommand of COMMANDS) addCommand(program);
  return program;
}
