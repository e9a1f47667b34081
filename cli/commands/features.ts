import type { Command } from 'commander';
import { dataOption } from '../data-option.js';
import type { FeaturesFlags } from '../features/action.js';
import { examples } from '../help.js';
import { addOutputFlags } from '../output.js';

export function addFeaturesCommand(program: Command): void {
  const command = program
    .command('features')
    .description("show a recipe's rows with their features, and train nothing")
    .argument('<recipe>', 'a JSON or YAML file, which needs no stages')
    .addOption(dataOption());
  addOutputFlags(command)
    .addHelpText(
      'after',
      examples(
        'millrace features recipe.yaml',
        'millrace features recipe.yaml --data new.jsonl --out features.parquet',
      ),
    )
    .action(async (recipePath: string, flags: FeaturesFlags) => {
      const { showFeatures } = await import('../features/action.js');
      await showFeatures(recipePath, flags);
    });
}
