import { z } from 'zod';
import { quote } from '../../core/errors.js';
import type { VectorColumn } from '../columns/column.js';
import { slotAt, type Field } from '../columns/schema.js';
import { nonFiniteFeature } from '../pipeline/examples.js';
import { probabilisticParams } from './classification-model.js';

export const naiveBayesParams = z.strictObject({
  modelType: z
    .enum(['multinomial', 'complement', 'bernoulli', 'gaussian'])
    .default('multinomial')
    .describe(
      'What the features are: counts for "multinomial" and "complement", 0 or 1 for "bernoulli", any numbers for "gaussian".',
    ),
  smoothing: z
    .number()
    .nonnegative()
    .default(1)
    .describe('Added to every count, so that nothing unseen is impossible. "gaussian" has no counts.'),
  ...probabilisticParams.shape,
});

export type NaiveBayesParams = z.infer<typeof naiveBayesParams>;
type ModelType = NaiveBayesParams['modelType'];

export function takesValue(modelType: ModelType, value: number): boolean {
  if (modelType === 'bernoulli') return value === 0 || value === 1;
  return Number.isFinite(value) && (value >= 0 || modelType === 'gaussian');
}

/** Names the first feature that the model does not take in the rows from `start` up to `end`, if there is one. */
export function refusedFeature(
  modelType: ModelType,
  features: VectorColumn,
  field: Field,
  start: number,
  end: number,
): string | undefined {
  const startOf = (row: number): number =>
    features.kind === 'dense' ? row * features.size : features.offsets[row];
  const { values } = features;
  for (let at = startOf(start), stop = startOf(end); at < stop; at++) {
    if (takesValue(modelType, values[at])) continue;
    if (!Number.isFinite(values[at])) return nonFiniteFeature(features, field, start, end);
    const { name } = slotAt(field, features.kind === 'dense' ? at % features.size : features.indices[at]);
    const rule = modelType === 'bernoulli' ? 'only 0 and 1' : 'nothing below 0';
    return `feature ${quote(name)} is ${values[at]}, but modelType "${modelType}" takes ${rule}. Rescale it, or set modelType to "gaussian".`;
  }
  return undefined;
}
