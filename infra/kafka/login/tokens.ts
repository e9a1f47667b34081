/* One token serves all of a process's connections. It is renewed ahead of its end, which leaves time for an outage. */
import pRetry from 'p-retry';
import { errorText, ServiceError } from '../../../core/errors.js';
import { withDeadline } from '../../../core/waiting.js';

/** Less than a client waits for a broker, so that the failure which shows is the token's. A later one is still kept. */
const FETCH_MS = 4000;
const RETRY = { minTimeout: 100, maxTimeout: 1000, maxRetryTime: 2500 };
/** How long a login that has a good token waits for a newer one. */
const RENEWAL_WAIT_MS = 500;
const AFTER_FAILURE_MS = 1000;
/** A token with less left than this might end on its way to the broker. */
const LEAST_LIFE_MS = 1000;

/** What SASL can carry. */
export const TOKEN_TEXT = /^[!-~]+$/;

/** Times are in milliseconds since 1970. */
export interface AccessToken {
  readonly value: string;
  readonly expiresAt: number;
  /** Unset: halfway through its life. */
  readonly renewAt?: number;
}

export interface TokenSource {
  /** As a message names it. */
  readonly name: string;
  /** What to do if a broker refuses its tokens. */
  readonly remedy: string;
  /** It throws a SetupError or a ServiceError, which holds no secret. `hasWorked`: it has given a token before. */
  readonly fetch: (hasWorked: boolean) => Promise<AccessToken>;
}

/** The `exp` claim, if the token is a JWT. Nothing is verified: that is the broker's job. */
export function claimedExpiry(token: string): number | undefined {
  try {
    const { exp } = JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString()) as { exp?: unknown };
    return typeof exp === 'number' ? 1000 * exp : undefined;
  } catch {
    return undefined;
  }
}

export class AccessTokens {
  private current?: AccessToken;
  private renewAt = 0;
  private renewal?: Promise<AccessToken>;
  private hasWorked = false;
  private lastAccepted?: string;

  constructor(readonly source: TokenSource) {}

  async get(): Promise<string> {
    const { current } = this;
    if (!current || current.expiresAt - Date.now() < LEAST_LIFE_MS) return (await this.renew()).value;
    if (Date.now() < this.renewAt) return current.value;
    return (await withDeadline(this.renew(), RENEWAL_WAIT_MS).catch(() => current)).value;
  }

  accepted(token: string): void {
    this.lastAccepted = token;
  }

  /** Forgets the token. True if another may do better: this one was once good, or has been replaced already. */
  refused(token: string): boolean {
    const isReplaced = this.current !== undefined && this.current.value !== token;
    if (!isReplaced) this.current = undefined;
    return isReplaced || token === this.lastAccepted;
  }

  private keep(token: AccessToken): AccessToken {
    [this.current, this.hasWorked] = [token, true];
    this.renewAt = token.renewAt ?? (Date.now() + token.expiresAt) / 2;
    return token;
  }

  private renew(): Promise<AccessToken> {
    return (this.renewal ??= this.fetch().finally(() => (this.renewal = undefined)));
  }

  private async fetch(): Promise<AccessToken> {
    const { source } = this;
    const shouldRetry = (error: Error): boolean => error instanceof ServiceError;
    const late = new ServiceError(
      `${source.name} gave no token in ${FETCH_MS / 1000} s. Check that it is up.`,
    );
    try {
      const fetching = pRetry(() => source.fetch(this.hasWorked), { ...RETRY, shouldRetry });
      return await withDeadline(
        fetching.then((token) => this.keep(token)),
        FETCH_MS,
        late,
      );
    } catch (error) {
      this.renewAt = Date.now() + AFTER_FAILURE_MS;
      if (this.current && this.current.expiresAt > this.renewAt) await warn(error);
      throw error;
    }
  }
}

/** While the old token lasts, nothing else would show the failure. */
async function warn(error: unknown): Promise<void> {
  const { createLogger } = await import('../../log.js');
  createLogger('kafka').warn(
    { error: errorText(error) },
    'cannot renew the token, so the old one stays in use',
  );
}
