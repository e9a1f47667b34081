/* The kinds of failure, and the wording of their messages. */
import { distance } from 'fastest-levenshtein';

/** Data, a param, a recipe, a location or a setting that the user must put right. Trying again cannot help. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** A setting, a location or a missing prerequisite that the user must put right. Trying again cannot help. */
export class SetupError extends InputError {
  override readonly name = 'SetupError';
}

/** A server or a disk that failed or did not answer. Trying again may help. */
export class ServiceError extends Error {
  override readonly name = 'ServiceError';
}

/** A failed allocation, for whoever reads of it once the attempts have run out. */
export function memoryError(what: string, cause: unknown): ServiceError {
  return new ServiceError(
    `${what} ran out of memory (${errorText(cause)}). Give it more, or lower MILLRACE_MEMORY_MB or MILLRACE_THREADS.`,
    { cause },
  );
}

/** The `code` of a Node system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** One line that says what was thrown. A refused connection to a name with several addresses has only a code. */
export function errorText(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.message || (errorCode(error) ?? error.name);
}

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
