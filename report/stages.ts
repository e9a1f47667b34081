import { namedStages, type AddressedParams } from '../ml/tuning/addresses.js';
import { pipelineOf, type Recipe } from '../recipe/recipe.js';
import type { StageFacts } from './facts.js';

const READS = ['inputCol', 'inputCols', 'featuresCol', 'labelCol', 'weightCol'];
const WRITES = ['outputCol', 'outputCols', 'predictionCol'];

/** The recipe's stages, with the params that a search chose in place of those that it gives. */
export function stagesOf(recipe: Recipe, best: AddressedParams = {}): StageFacts[] {
  const pipeline = pipelineOf(recipe);
  const names = new Map(Array.from(namedStages(pipeline), ([name, stage]) => [stage, name]));
  return recipe.stages.map(({ type, ...given }, i) => {
    const stage = pipeline.params.stages[i];
    const columns = (keys: readonly string[]): string[] =>
      keys
        .flatMap((key): unknown => Reflect.get(stage.params, key))
        .filter((name): name is string => typeof name === 'string' && name !== '');
    const tuned = new Map(
      Object.entries(best).flatMap(([address, value]) => {
        const [, owner, param] = /^(.+)\.([^.]+)$/.exec(address) ?? [];
        return [owner, owner.replace(/\[0\]$/, '')].includes(names.get(stage) ?? '') ? [[param, value]] : [];
      }),
    );
    const params = Array.from(new Map([...Object.entries(given), ...tuned]))
      .filter(([name]) => tuned.has(name) || ![...READS, ...WRITES].includes(name))
      .map(([name, value]) => ({
        name,
        value: typeof value === 'string' ? value : JSON.stringify(value),
        tuned: tuned.has(name),
      }));
    return { type, reads: columns(READS), writes: columns(WRITES), params };
  });
}
