/* The form of a drift profile, which training writes and scorers read. docs/reference/drift.md explains it. */
import { z } from 'zod';
import type { Field, Schema } from '../columns/schema.js';

const count = z.int().nonnegative();

const columnProfile = z.object({
  name: z.string(),
  missing: count,
  /** For numbers: rising bounds. A bin holds what is above the bound before it, up to its own. The last has none. */
  bounds: z.array(z.number()).optional(),
  /** For categories: the commonest first. The last bin holds every other value. */
  values: z.array(z.string()).optional(),
  /** The rows in each bin. With neither bounds nor values, there is one. */
  counts: z.array(count),
});

export const storedProfile = z.object({
  inputs: z.array(columnProfile),
  /** Those that a prediction needs. */
  features: z.array(columnProfile).optional(),
  prediction: columnProfile.optional(),
});

export type ColumnProfile = z.infer<typeof columnProfile>;
export type Profile = z.infer<typeof storedProfile>;

/** The output that stands for a model's answer. A label keeps its meaning where a retrain renumbers the classes. */
export function answerField(outputs: Schema): Field | undefined {
  return (
    outputs.find(({ name }) => name === 'predictedLabel') ??
    outputs.findLast(({ role }) => role === 'prediction')
  );
}

/** Whether the answer is one of a few classes, and not a quantity. */
export function isClassifier(outputs: Schema): boolean {
  return outputs.some(({ role }) => role === 'rawPrediction' || role === 'probability');
}

/** Gives the bin of a value that is present: a number where there are bounds, and otherwise its text. */
export function binFinder({
  bounds,
  values,
}: Pick<ColumnProfile, 'bounds' | 'values'>): (value: unknown) => number {
  if (values) {
    const bins = new Map(values.map((value, bin) => [value, bin]));
    return (value) => bins.get(String(value)) ?? values.length;
  }
  return (value) => {
    let bin = 0;
    while (bounds && bin < bounds.length && (value as number) > bounds[bin]) bin++;
    return bin;
  };
}
