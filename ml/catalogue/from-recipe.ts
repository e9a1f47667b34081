/* Builds stages from a recipe's entries. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, suggest } from '../../core/errors.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { mapNested } from '../pipeline/nested.js';
import { customClasses, findClass } from '../pipeline/registry.js';
import type { Stage } from '../pipeline/stage.js';
import { STAGES } from './catalogue.js';

const recipeStage = z.looseObject({ type: z.string() });

/** The types that a recipe can name as evaluators, or else as stages. */
function typesOf(kind: 'stage' | 'evaluator'): string[] {
  return [...customClasses(), ...STAGES]
    .filter(({ definition }) => !definition.fitted)
    .filter((stage) => Object.prototype.isPrototypeOf.call(Evaluator, stage) === (kind === 'evaluator'))
    .map(({ definition }) => definition.type);
}

function fromRecipe(entry: unknown, kind: 'stage' | 'evaluator'): Stage {
  const { type, ...given } = checked(recipeStage, entry, kind);
  const found = findClass(type);
  if (!found) {
    const orCustom =
      kind === 'stage'
        ? ' For a custom stage, set MILLRACE_STAGES or --stages on the command and on every worker.'
        : '';
    throw new InputError(`there is no ${kind} ${quote(type)}. ${suggest(type, typesOf(kind))}${orCustom}`);
  }
  if (found.definition.fitted)
    throw new InputError(`${type} is the result of a fit. Name its estimator instead.`);
  return new found(mapNested(given, found.definition, stageFromRecipe) as never);
}

/** Builds a stage from `{ type, …params }`. */
export function stageFromRecipe(entry: unknown): Stage {
  return fromRecipe(entry, 'stage');
}

/** The same, where an unknown type is taken for an evaluator's. */
export function evaluatorFromRecipe(entry: unknown): Stage {
  return fromRecipe(entry, 'evaluator');
}
