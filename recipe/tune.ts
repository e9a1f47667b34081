/* A recipe's `tune` block. */
import { z } from 'zod';
import { InputError, quote, suggest, within } from '../core/errors.js';
import type { Evaluator } from '../ml/pipeline/evaluator.js';
import type { Pipeline } from '../ml/pipeline/pipeline.js';
import { checkParamSpace } from '../ml/tuning/param-space.js';
import { Search, searchSettings } from '../ml/tuning/search.js';
import { trainRatio } from '../ml/tuning/train-validation-split-model.js';
import { Validation } from '../ml/tuning/validation.js';
import { spaceFromJson } from '../ml/tuning/written-space.js';

export const tuneSchema = z
  .strictObject({
    space: z
      .record(z.string(), z.unknown())
      .describe('Ranges by address, such as "DecisionTreeClassifier.maxDepth": { "int": [1, 10] }.'),
    metric: z
      .string()
      .optional()
      .describe('One of the metrics that `evaluate` gives. Without it, the first.'),
    ...searchSettings,
    seed: z.int().default(0).describe('Decides the trials and the held-out rows.'),
    parallelism: z
      .int()
      .min(1)
      .max(256)
      .default(4)
      .describe('The trials of one round, which workers run side by side.'),
    trainRatio: trainRatio
      .optional()
      .describe('The share of the training rows that a trial fits on: 0.75 unless given.'),
    numFolds: z.int().min(2).optional().describe('Cross-validates, in place of one validation split.'),
    sample: z.number().gt(0).max(1).optional().describe('Searches on this share of the training rows.'),
  })
  .refine(
    (tune) => tune.trainRatio === undefined || tune.numFolds === undefined,
    'takes trainRatio or numFolds, not both.',
  )
  .describe('Searches for params on the training rows, before the best are fitted on all of them.');

export type Tune = z.infer<typeof tuneSchema>;

export interface Tuning {
  readonly search: Search;
  readonly validation: Validation;
  readonly addresses: readonly string[];
  readonly metric: string;
  readonly isLargerBetter: boolean;
}

/** Checks all that can be known before the first trial. */
export function tuningOf(tune: Tune, pipeline: Pipeline, evaluators: ReadonlyMap<string, Evaluator>): Tuning {
  const metrics = [...evaluators.keys()];
  if (metrics.length === 0)
    throw new InputError('tune needs a metric to go by. Add an evaluator to "evaluate".');
  const { metric = metrics[0] } = tune;
  const evaluator = evaluators.get(metric);
  if (!evaluator)
    throw new InputError(
      `tune.metric is ${quote(metric)}, which "evaluate" does not give. ${suggest(metric, metrics)}`,
    );

  const space = within('tune.space', () => spaceFromJson(tune.space));
  const addresses = within('tune.space', () => checkParamSpace(pipeline, space));
  const search = within('tune', () => new Search(space, tune));
  return {
    search,
    validation: new Validation(pipeline, evaluator, addresses),
    addresses,
    metric,
    isLargerBetter: evaluator.isLargerBetter,
  };
}
