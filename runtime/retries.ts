import { isOutOfMemory } from '../core/out-of-memory.js';

/** The fields are Temporal's. Intervals are in milliseconds. */
export interface RetryPolicy {
  readonly maximumAttempts: number;
  readonly initialInterval: number;
  readonly backoffCoefficient: number;
  readonly maximumInterval: number;
}

export function delayAfter(attempt: number, policy: RetryPolicy): number {
  return Math.min(
    policy.maximumInterval,
    policy.initialInterval * policy.backoffCoefficient ** (attempt - 1),
  );
}

/** Bad input, a bad setting, damaged data and bugs fail the same way on every attempt. Another worker may have more memory. */
export function isFinal(error: unknown): error is Error {
  return (
    error instanceof Error &&
    !isOutOfMemory(error) &&
    ['InputError', 'SetupError', 'CorruptError', 'TypeError', 'RangeError'].includes(error.name)
  );
}
