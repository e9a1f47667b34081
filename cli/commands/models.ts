import type { Command } from 'commander';
import { count, JSON_FLAG, print } from '../flags.js';
import { examples } from '../help.js';
import type * as actions from '../models/actions.js';

const PIN_FLAG = ['--pin', 'keep it live, whatever later runs make'] as const;
const REASON_FLAG = ['--reason <text>', 'a note for the history'] as const;

export function addModelsCommand(program: Command): void {
  const models = program
    .command('models')
    .description('list versions, choose the live one, and remove old ones')
    .addHelpText(
      'after',
      examples('millrace models list penguins', 'millrace models rollback penguins --pin'),
    );
  const add = (name: keyof typeof actions.MODELS_ACTIONS, description: string, example: string): Command =>
    models
      .command(name)
      .description(description)
      .option(...JSON_FLAG)
      .addHelpText('after', examples(`millrace models ${name} ${example}`))
      .action(async (model: string, flags: actions.ModelsFlags) =>
        print(await (await import('../models/actions.js')).MODELS_ACTIONS[name](model, flags), flags),
      );

  add('list', "list the models, or one model's versions", 'penguins').argument('[name]', 'a model');
  add('show', "show a version's recipe, data, metrics, columns and verdict", 'penguins@3').argument(
    '<model>',
    'NAME@3, or NAME for its live version',
  );
  add('history', 'list the moves of the live pointer, the newest first', 'penguins').argument(
    '<name>',
    'a model',
  );
  add(
    'promote',
    'make a version live, even one that the gate refused',
    'penguins@3 --reason "checked on staging"',
  )
    .argument('<model>', 'NAME@3')
    .option(...PIN_FLAG)
    .option(...REASON_FLAG);
  add('rollback', 'go back to the version that was live before', 'penguins --pin')
    .argument('<name>', 'a model')
    .option('--to <version>', 'go back to this version instead', count)
    .option(...PIN_FLAG)
    .option(...REASON_FLAG);
  add('pin', 'keep the live version live, whatever later runs make', 'penguins')
    .argument('<name>', 'a model')
    .option(...REASON_FLAG);
  add('unpin', 'let runs move the live pointer again', 'penguins')
    .argument('<name>', 'a model')
    .option(...REASON_FLAG);
  add('prune', 'remove old versions and runs, and data that nothing needs', 'penguins --keep 5 --dry-run')
    .argument('[name]', "only this model's versions and runs")
    .option('--keep <count>', "how many of each model's newest versions and runs stay", count, 10)
    .option('--dry-run', 'say what would go, and remove nothing');
}
