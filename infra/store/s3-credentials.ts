/*
 * The SDK fails in the same way where no credentials are set up as where their source is down for a moment. Only
 * the past tells the two apart: a source that has worked is tried again, and one that never has is a matter of set-up.
 */
import type { S3Client } from '@aws-sdk/client-s3';
import pRetry from 'p-retry';
import { errorCode, errorText } from '../errors.js';

const EXPIRED = /^(ExpiredToken|TokenRefreshRequired)/;

export class CredentialsFault extends Error {
  constructor(
    cause: unknown,
    readonly lasts: boolean,
  ) {
    super(errorText(cause), { cause });
  }
}

/** STS, unlike the other sources, says when it is only busy or out of reach. */
function isOutage(error: unknown): boolean {
  if (!(error instanceof Error) || error.name === 'CredentialsProviderError') return false;
  const status = (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode ?? 0;
  return (
    status === 429 ||
    status >= 500 ||
    /Throttl|Timeout|IDPCommunication/.test(error.name) ||
    /^E(CONN|TIMEDOUT|AI_AGAIN|NOTFOUND|\w+UNREACH)/.test(errorCode(error) ?? '')
  );
}

/** Gives a wrapper for the client's calls, which throws a CredentialsFault where the credentials are to blame. */
export function credentialsGuard({ config }: S3Client): <T>(call: () => Promise<T>) => Promise<T> {
  let first: { readonly expiration?: Date } | undefined;
  const faultOf = (error: unknown): CredentialsFault =>
    new CredentialsFault(error, !first && !isOutage(error));

  const obtain = async (): Promise<void> => {
    const { expiration } = await config.credentials();
    first ??= { expiration };
  };
  // Calls that come together share one series of attempts, so as not to flood a source that is in trouble.
  let obtaining: Promise<void> | undefined;
  const obtainPatiently = async (): Promise<void> => {
    try {
      const retries = first ? (await config.maxAttempts()) - 1 : 0;
      await pRetry(obtain, { retries, minTimeout: 100, maxTimeout: 5_000, randomize: true });
    } catch (error) {
      throw faultOf(error);
    } finally {
      obtaining = undefined;
    }
  };

  return async (call) => {
    await (obtaining ??= Promise.resolve().then(obtainPatiently));
    try {
      return await call();
    } catch (error) {
      const name = error instanceof Error ? error.name : '';
      // Credentials that came with no expiry cannot be renewed.
      const isRenewable = EXPIRED.test(name) && first?.expiration !== undefined;
      throw isRenewable || name === 'CredentialsProviderError' ? faultOf(error) : error;
    }
  };
}
