/*
 * A label's classes, settled once for all the fits on one set of training rows. A frame carries them to the stages,
 * so the folds of a search and the last fit all give a class the same number and the same name.
 */
import type { Field } from '../columns/schema.js';
import { numberKey, valueFinder, valueKey } from '../spelling/same-value.js';

export interface LabelClasses {
  /** The column of class numbers that the learner reads. */
  readonly labelCol: string;
  /** Where a StringIndexer writes that column: each class as the rows spell it, and as predictions name it. */
  readonly index?: { readonly labels: readonly string[]; readonly names: readonly string[] };
  /** The learner takes classes 0 and 1, and a few training rows are of others. */
  readonly hasStrays: boolean;
  /** The indexer keeps rows that have no label. They can be scored, but neither learned from nor measured. */
  readonly keepsUnlabelled: boolean;
  /** The class that a threshold is about. It is 0 only for a label that is not indexed. */
  readonly positive: 0 | 1;
}

/** The number of any class that a model was not fitted on. No model predicts it, so its rows count as misses. */
export const UNKNOWN_CLASS = -1;
export const UNKNOWN_NAME = '(unknown class)';

/** A class with fewer rows is too rare to learn. */
export const RARE_CLASS_ROWS = 5;

const TRUTH_VALUES = ['false', 'true'];

/** What the classes of a label are called, unless their numbers are their names. */
export function classNames({ type, categories }: Field): readonly string[] | undefined {
  return type === 'boolean' ? TRUTH_VALUES : categories;
}

export function className(label: Field, number: number): string {
  const names = classNames(label);
  return names && number === UNKNOWN_CLASS ? UNKNOWN_NAME : (names?.[number] ?? String(number));
}

/** The number that a name stands for in a label that is not indexed, or NaN. */
export function classNumber(name: string): number {
  const key = valueKey(name);
  if (key === 'true' || key === 'false') return Number(key === 'true');
  return Number(numberKey(name));
}

/** Finds the places among `names` that a text could mean, in any spelling. Failing that, `true` and 1 are one class too, and so are `false` and 0. */
export function classFinder(names: readonly string[]): (name: string) => readonly number[] {
  const find = valueFinder(names);
  return (name) => {
    const [found, number] = [find(name), classNumber(name)];
    return found.length > 0 || !(number in TRUTH_VALUES)
      ? found
      : [...find(String(number)), ...find(TRUTH_VALUES[number])];
  };
}
