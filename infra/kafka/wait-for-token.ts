import { ServiceError } from '../../core/errors.js';
import { pause, unlessAborted } from '../../core/waiting.js';
import { saslSettings } from './security.js';

const PAUSE_MS = 2000;

/** Waits until a login to these brokers has its token, if it needs one, or until the signal aborts. */
export async function waitForToken(
  brokers: readonly string[],
  signal: AbortSignal,
  onRetry: (error: ServiceError) => void,
): Promise<void> {
  const login = saslSettings(brokers);
  while (login && !signal.aborted) {
    try {
      await unlessAborted(login(), signal);
      return;
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      onRetry(error);
    }
    await pause(PAUSE_MS, signal);
  }
}
