import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { errorCode } from '../../core/errors.js';
import type { Interruptible } from './run.js';

const RETRY_MS = 200;

async function acquire(path: string, { signal, progress }: Interruptible): Promise<() => Promise<void>> {
  for (let attempt = 0; ; attempt++) {
    signal?.throwIfAborted();
    try {
      // A holder that was suspended can lose the lock. The default is then to crash, which would skip its clean-up.
      return await lock(path, { realpath: false, onCompromised: () => undefined });
    } catch (error) {
      if (errorCode(error) !== 'ELOCKED') throw error;
    }
    if (attempt === 0) progress?.(`Waiting for another process that is working on ${path}`);
    await sleep(RETRY_MS);
  }
}

/** Does `work` while no other process does the same for `path`. A killed holder's lock lapses in ten seconds. */
export async function withLock<T>(path: string, task: Interruptible, work: () => Promise<T>): Promise<T> {
  const release = await acquire(path, task);
  try {
    return await work();
  } finally {
    await release().catch(() => undefined);
  }
}
