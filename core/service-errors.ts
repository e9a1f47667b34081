import { InputError } from './input-error.js';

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
