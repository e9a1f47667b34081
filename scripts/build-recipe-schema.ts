/* Writes the JSON Schema that editors use to check and complete recipes. */
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { STAGES } from '../ml/catalogue/catalogue.js';
import { Evaluator } from '../ml/pipeline/evaluator.js';
import type { StageClass } from '../ml/pipeline/stage.js';
import { recipeSchema } from '../recipe/recipe.js';

function entryOf({ definition: { type, params, nested = [] } }: StageClass): z.ZodObject {
  if (!(params instanceof z.ZodObject)) throw new TypeError(`the params of ${type} are not an object`);
  const shape = params.shape as Record<string, z.ZodType>;
  const inner = nested.map(
    (name) => [name, shape[name] instanceof z.ZodArray ? z.array(stage) : stage] as const,
  );
  return z.strictObject({ type: z.literal(type), ...shape, ...Object.fromEntries(inner) });
}

const isEvaluator = (candidate: StageClass): boolean => candidate.prototype instanceof Evaluator;
const stage: z.ZodType = z.lazy(() => z.union(STAGES.filter((each) => !isEvaluator(each)).map(entryOf)));

const recipe = recipeSchema.extend({
  stages: z.array(stage).min(1),
  evaluate: z.array(z.union(STAGES.filter(isEvaluator).map(entryOf))).optional(),
});

const schema = z.toJSONSchema(recipe, { io: 'input', target: 'draft-7', unrepresentable: 'any' });
writeFileSync(
  'dist/recipe.schema.json',
  `${JSON.stringify({ title: 'Millrace recipe', ...schema }, null, 2)}\n`,
);
