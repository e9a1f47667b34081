import { InputError } from '../../../core/errors.js';

/** Fails the one row whose value was being computed. Its message says what is wrong, and what to do. */
export class RowFault extends InputError {}

/** The characters that one expression may build for one row, its steps on the way included. */
export const MOST_BUILT = 2 ** 24;
/** An item of a list counts as this many characters, and so does one call of a lambda. */
export const ITEM_SIZE = 8;

/** Counting so short a value would cost more than making it. */
export const UNCOUNTED_SIZE = 64;

export const TOO_MUCH_BUILT =
  `it would build more than ${MOST_BUILT.toLocaleString('en')} characters, or ` +
  `${(MOST_BUILT / ITEM_SIZE).toLocaleString('en')} items, for one row. Shorten what it works on.`;

/** Call it before building a text whose length the data decides. */
export function checkTextSize(characters: number): void {
  if (characters > MOST_BUILT) throw new RowFault(TOO_MUCH_BUILT);
}

export function checkListSize(items: number): void {
  checkTextSize(items * ITEM_SIZE);
}

/** A value's size once it is written out, which may be far more than it takes while its parts are shared. Counting stops at the limit. */
export function builtSize(value: unknown, soFar = 0): number {
  if (typeof value === 'string') return soFar + value.length;
  if (typeof value !== 'object' || value === null) return soFar;
  const parts: readonly unknown[] = Array.isArray(value) ? value : Object.values(value);
  let size = soFar + parts.length * ITEM_SIZE;
  for (let at = 0; at < parts.length && size <= MOST_BUILT; at++) size = builtSize(parts[at], size);
  return size;
}
