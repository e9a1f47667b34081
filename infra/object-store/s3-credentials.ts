/*
 * The SDK fails in the same way where no credentials are set up as where their source is down for a moment. Only
 * the past tells the two apart: a source that has worked is tried again, and one that never has is a matter of set-up.
 */
import type { S3Client } from '@aws-sdk/client-s3';
import pRetry from 'p-retry';
import { errorCode, errorText } from '../../core/errors.js';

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

type Provider = S3Client['config']['credentials'];
type Credentials = Awaited<ReturnType<Provider>>;

/**
 * Puts itself between the client and the SDK's default chain, and gives a wrapper for the client's calls. Where the
 * credentials are to blame, those throw a CredentialsFault.
 */
export function credentialsGuard({ config }: S3Client): <T>(call: () => Promise<T>) => Promise<T> {
  // A chain remembers a failed renewal, and for a minute or more gives expired keys instead. So a retry takes a new one.
  const newChain = (): Provider =>
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- It is the chain of the pinned client itself.
    config.credentialDefaultProvider({ ...config, parentClientConfig: config });
  let chain = config.credentials;
  let first: Credentials | undefined;
  let obtaining: Promise<Credentials> | undefined;

  async function obtain(...options: Parameters<Provider>): Promise<Credentials> {
    const retries = first ? (await config.maxAttempts()) - 1 : 0;
    const attempt = async (number: number): Promise<Credentials> => {
      const source = number === 1 ? chain : newChain();
      const credentials = await source(...options);
      if (number > 1) chain = source;
      first ??= credentials;
      return credentials;
    };
    return pRetry(attempt, { retries, minTimeout: 100, maxTimeout: 5_000, randomize: true }).catch(
      (error: unknown) => {
        throw new CredentialsFault(error, !first && !isOutage(error));
      },
    );
  }

  // Calls that come together share one series of attempts, so as not to flood a source that is in trouble.
  const provider: Provider = (...options) =>
    (obtaining ??= obtain(...options).finally(() => (obtaining = undefined)));
  config.credentials = Object.assign(provider, { memoized: true });

  // Credentials that came with no expiry cannot be renewed.
  const isStale = (error: unknown): boolean =>
    error instanceof Error && EXPIRED.test(error.name) && first?.expiration !== undefined;

  return async (call) => {
    const used = chain;
    try {
      return await call();
    } catch (error) {
      if (!isStale(error)) throw error;
    }
    if (chain === used) chain = newChain();
    return call().catch((error: unknown) => {
      throw isStale(error) ? new CredentialsFault(error, false) : error;
    });
  };
}
