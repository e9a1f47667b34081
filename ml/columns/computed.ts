/*
 * A model does not carry what `withColumn` did to its training rows. Its schema marks such a column by a note, which
 * every release stores and none scores by, so that an error can say where the column came from.
 */
import { quote } from '../../core/errors.js';
import type { Field } from './schema.js';

const METHODS = ['withColumn', 'selectExpr'] as const;

export type ComputingMethod = (typeof METHODS)[number];

const noteOf = (method: ComputingMethod): string => `${method} made it.`;

export function markedComputed(field: Field, method: ComputingMethod): Field {
  return { ...field, note: noteOf(method) };
}

/** What to tell of data that lacks this input, if it was computed for training. */
export function computedAdvice({ name, note }: Field): string | undefined {
  const method = METHODS.find((each) => noteOf(each) === note);
  return (
    method &&
    `${method} made ${quote(name)} for training, and a model does not carry that. Compute it before scoring, ` +
      "or train again with SQLTransformer or a recipe's features."
  );
}
