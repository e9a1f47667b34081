import type { RetryPolicy } from '../runtime/retries.js';

/** How a step is retried after a passing fault, on Temporal and in-process alike: after 1, 2, 4, 8, 16, 30 and 30 s. */
export const RETRY: RetryPolicy = {
  maximumAttempts: 8,
  initialInterval: 1000,
  backoffCoefficient: 2,
  maximumInterval: 30_000,
};
