import type { WindowFeature } from '../ml/windows/definition.js';
import { durationText } from '../recipe/duration.js';
import { definitionsOf, lookupTablesOf } from '../recipe/features.js';
import type { Recipe } from '../recipe/recipe.js';
import type { FeatureCount } from '../store/train-result.js';
import type { FeatureFacts } from './facts.js';

function windowText({ aggregate, of = '*', by, overMs, delayMs, where }: WindowFeature): string {
  return [
    `${aggregate}(${of.trim()}) by ${by.join(', ')} over ${durationText(overMs)}`,
    delayMs > 0 ? `delayed by ${durationText(delayMs)}` : [],
    where === undefined ? [] : `where ${where.trim()}`,
  ]
    .flat()
    .join(', ');
}

/** Each feature's definition on one line, by name. */
export function featureTexts(recipe: Recipe): Map<string, string> {
  const tables = lookupTablesOf(recipe);
  return new Map(
    definitionsOf(recipe).map((feature) => {
      if (feature.kind === 'expression') return [feature.name, feature.text.trim()];
      if (feature.kind === 'window') return [feature.name, windowText(feature)];
      const { name, table, by, key, take } = feature;
      const keys = by.map((column, i) => (column === key[i] ? column : `${column} = ${key[i]}`));
      return [name, `${take} from ${tables[table].path} by ${keys.join(', ')}`];
    }),
  );
}

/** `counts` are there once the run has cleaned its rows. */
export function featureFactsOf(recipe: Recipe, counts: readonly FeatureCount[] = []): FeatureFacts[] {
  return Array.from(featureTexts(recipe), ([name, definition]) => {
    const count = counts.find((each) => each.name === name);
    if (!count) return { name, definition };
    const { kind, type, rows, missing, lost, short } = count;
    return {
      name,
      definition,
      values: { type, rows, missing, unknownKeys: kind === 'lookup' ? lost : undefined, short },
    };
  });
}
