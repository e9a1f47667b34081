import type { Command } from 'commander';
import { dataOption } from '../data-option.js';
import { examples } from '../help.js';
import { addRunFlags, runAndReport, type RunFlags } from '../training/run-command.js';

interface Flags extends RunFlags {
  data?: string[];
  fanOut?: boolean;
  ifChanged?: boolean;
}

export function addTrainCommand(program: Command): void {
  const command = program
    .command('train')
    .description('run a recipe, and save the result as a new version of its model')
    .argument('<recipe>', 'a JSON or YAML file')
    .addOption(dataOption())
    .option('--if-changed', 'make no version if the data, the recipe and the engine are as they were')
    .option('--fan-out', 'spread every step over the workers, however small the data');
  addRunFlags(command)
    .addHelpText(
      'after',
      examples(
        'millrace train examples/penguins/recipe.yaml',
        'millrace train recipe.json --data s3://bucket/new.csv --fan-out --detach',
      ),
    )
    .action(async (recipePath: string, flags: Flags) => {
      const { submission } = await import('../training/submit.js');
      await runAndReport((progress) => submission(recipePath, flags, progress), flags);
    });
}
