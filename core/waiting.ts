import { setTimeout as sleep } from 'node:timers/promises';

/** Waits, but no longer than until the signal aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** The work's result, or undefined once the signal aborts. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
  });
}

/** Fails with `late` if the work takes longer than `ms`. The work itself goes on. */
export function withDeadline<T>(
  work: Promise<T>,
  ms: number,
  late = new Error(`no answer in ${ms / 1000} s`),
): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, ms, late);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
