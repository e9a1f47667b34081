/*
 * A model does not carry what `withColumn` did to its training rows. Its schema marks such a column by a note, which
 * every release stores and none scores by, so that an error can say where the column came from. A window is
 * marked in the same way: to a scorer it is an input, which whoever has the history fills.
 */
import { quote } from '../../core/errors.js';
import type { Field } from './schema.js';

const METHODS = ['withColumn', 'selectExpr'] as const;

export type ComputingMethod = (typeof METHODS)[number];

const noteOf = (method: ComputingMethod): string => `${method} made it.`;

export function markedComputed(field: Field, method: ComputingMethod): Field {
  return { ...field, note: noteOf(method) };
}

const WINDOW_NOTE = 'it is a window.';

export function markedWindow(field: Field): Field {
  return { ...field, note: WINDOW_NOTE };
}

/** Whether this input of a model is one of its windows, and so no column of the raw events. */
export function isWindowInput({ note }: Field): boolean {
  return note === WINDOW_NOTE;
}

/** What to tell of data that lacks this input, if it was computed for training. */
export function computedAdvice({ name, note }: Field): string | undefined {
  if (note === WINDOW_NOTE)
    return (
      `${quote(name)} is a window over earlier events, which one row cannot tell. Give its value under that name, ` +
      'or have it computed: by millrace predict or millrace score, or in a script by withWindows or EventHistory.'
    );
  const method = METHODS.find((each) => noteOf(each) === note);
  return (
    method &&
    `${method} made ${quote(name)} for training, and a model does not carry that. Compute it before scoring, ` +
      "or train again with SQLTransformer or a recipe's features."
  );
}
