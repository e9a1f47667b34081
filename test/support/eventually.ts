import { vi } from 'vitest';

/** Retries an assertion until it holds, with time for a slow machine. */
export const eventually = <T>(check: () => T) => vi.waitFor(check, { timeout: 180_000, interval: 10 });
