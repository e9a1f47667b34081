import { distance } from 'fastest-levenshtein';
import { InputError } from './input-error.js';

export { InputError };

const LONGEST_QUOTE = 80;
const MOST_LISTED = 12;

/** A user's value, made short and safe to print. */
export function quote(value: unknown): string {
  let text: string | undefined;
  try {
    text = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : undefined;
  } catch {
    text = 'an object that has no JSON form';
  }
  text ??= String(value);
  return escapeControls(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** Spells out control characters, so that a user's text cannot drive the terminal. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (control) =>
    control === '\n' ? '\\n' : `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quoteAll(values: readonly unknown[]): string {
  const listed = values.slice(0, MOST_LISTED).map(quote).join(', ');
  return values.length > MOST_LISTED ? `${listed} and ${values.length - MOST_LISTED} more` : listed;
}

/** The remedy for a name that is not among `known`: the nearest one if it is near, otherwise the choices. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const distances = known.map((candidate) => distance(name.toLowerCase(), candidate.toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const isNear = least <= Math.min(name.length - 1, Math.max(2, name.length / 3));
  return isNear
    ? `Did you mean ${quote(known[distances.indexOf(least)])}?`
    : `Choose from ${quoteAll(known)}.`;
}

/** Runs `work`, and starts the message of any InputError with the place that it is about. */
export function within<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}
