/*
 * MSK's token is a URL for the action `kafka-cluster:Connect`, presigned with SigV4, in base64url. AWS's own package for
 * this would bring a second copy of much of the SDK, so it is made with the parts that S3's client already has.
 */
import { defaultProvider } from '@aws-sdk/credential-provider-node';
import { Sha256 } from '@smithy/core/checksum';
import { SignatureV4 } from '@smithy/signature-v4';
import { errorCode, ServiceError, SetupError } from '../../../core/errors.js';
import type { AccessToken, TokenSource } from './tokens.js';

const LIFE_SECONDS = 900;

type Credentials = Awaited<ReturnType<ReturnType<typeof defaultProvider>>>;

async function presign(region: string, credentials: Credentials): Promise<AccessToken> {
  const hostname = `kafka.${region}.amazonaws.com`;
  const signingDate = new Date();
  const signer = new SignatureV4({ service: 'kafka-cluster', region, credentials, sha256: Sha256 });
  const request = { method: 'GET', protocol: 'https:', hostname, path: '/', headers: { host: hostname } };
  const { query } = await signer.presign(
    { ...request, query: { Action: 'kafka-cluster:Connect' } },
    { signingDate, expiresIn: LIFE_SECONDS },
  );
  const fields = new URLSearchParams({ ...(query as Record<string, string>), 'User-Agent': 'millrace' });
  return {
    value: Buffer.from(`https://${hostname}/?${fields.toString()}`).toString('base64url'),
    expiresAt: Math.min(
      signingDate.getTime() + 1000 * LIFE_SECONDS,
      credentials.expiration?.getTime() ?? Infinity,
    ),
  };
}

/** The SDK's messages may hold a credential process's output, so only the error's name is shown. */
function credentialsError(error: unknown, hasWorked: boolean): Error {
  const { name, $metadata } = error as Error & { $metadata?: { httpStatusCode?: number } };
  const status = $metadata?.httpStatusCode ?? 0;
  const problem = `cannot get AWS credentials for MSK (${errorCode(error) ?? name}).`;
  if ([400, 401, 403].includes(status) && !/Throttl|IDPCommunication/.test(name))
    return new SetupError(`${problem} Check the role's trust policy, and the credentials that assume it.`);
  // The chain gives the same error for a source that is down as for having none.
  if (name.endsWith('ProviderError') && !hasWorked)
    return new SetupError(
      `${problem} Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or run under a role.`,
    );
  return new ServiceError(`${problem} Check that their source is up.`);
}

export function mskSigner(region: string): TokenSource['fetch'] {
  // The SDK is pinned to a release that supports Node 20, so its notice about later ones is noise.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const provider = defaultProvider({
    // By default the SDK waits for ever.
    clientConfig: { requestHandler: { connectionTimeout: 5000, socketTimeout: 5000 } },
  });
  // STS is asked in this region, unless a profile names another.
  const callerClientConfig = { region: () => Promise.resolve(region) };
  return async (hasWorked) => {
    const credentials = await provider({ callerClientConfig }).catch((error: unknown) => {
      throw credentialsError(error, hasWorked);
    });
    return presign(region, credentials);
  };
}
