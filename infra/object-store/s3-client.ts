import { S3Client } from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import { SetupError } from '../../core/errors.js';
import { credentialsGuard } from './s3-credentials.js';
import { customEndpoint } from './s3-errors.js';

export const MOST_ATTEMPTS = 6;
const MOST_CALLS_AT_ONCE = 32;

/** The SDK's default is WHEN_SUPPORTED, but some servers other than Amazon's reject its checksums. */
function checksumSetting(name: string): 'WHEN_REQUIRED' | 'WHEN_SUPPORTED' {
  const value = process.env[name]?.toUpperCase() || 'WHEN_REQUIRED';
  if (value === 'WHEN_REQUIRED' || value === 'WHEN_SUPPORTED') return value;
  throw new SetupError(
    `${name} is ${JSON.stringify(process.env[name])}. Set it to WHEN_SUPPORTED or WHEN_REQUIRED.`,
  );
}

function createClient(): S3Client {
  const { AWS_REGION, AWS_DEFAULT_REGION, AWS_PROFILE } = process.env;
  const endpoint = customEndpoint();
  if (endpoint && !/^https?:\/\/\S+$/.test(endpoint)) {
    throw new SetupError(
      `the S3 endpoint ${JSON.stringify(endpoint)} is not a URL. Start AWS_ENDPOINT_URL with http:// or https://.`,
    );
  }
  const unlimited = { maxSockets: Infinity };
  const client = new S3Client({
    // With none of these, the SDK looks in the user's profile.
    region: [AWS_REGION, AWS_DEFAULT_REGION, endpoint && !AWS_PROFILE ? 'us-east-1' : undefined].find(
      Boolean,
    ),
    followRegionRedirects: true,
    // A step makes thousands of calls, and the SDK's three attempts would fail it whenever S3 throttles.
    ...(!process.env.AWS_MAX_ATTEMPTS && { maxAttempts: MOST_ATTEMPTS }),
    // Other servers than Amazon's rarely resolve a bucket's own host name.
    forcePathStyle: endpoint !== undefined,
    requestChecksumCalculation: checksumSetting('AWS_REQUEST_CHECKSUM_CALCULATION'),
    responseChecksumValidation: checksumSetting('AWS_RESPONSE_CHECKSUM_VALIDATION'),
    // By default the SDK waits for ever.
    requestHandler: {
      connectionTimeout: 5_000,
      socketTimeout: 20_000,
      httpAgent: unlimited,
      httpsAgent: unlimited,
    },
  });
  // The SDK counts a wait for one of its sockets as a failure to connect. So calls wait here, where no clock runs.
  const inTurn = pLimit(MOST_CALLS_AT_ONCE);
  const guarded = credentialsGuard(client);
  client.middlewareStack.add((next) => (args) => inTurn(() => guarded(() => next(args))), {
    step: 'initialize',
  });
  return client;
}

let shared: { readonly settings: string; readonly client: S3Client } | undefined;

/**
 * The process's client, set up by the standard `AWS_*` variables. Each client fetches credentials of its own, and AWS
 * throttles their sources, so another is made only if the variables change.
 */
export function s3Client(): S3Client {
  // The SDK is pinned to a release that supports Node 20, so its notice about later ones is noise.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const names = Object.keys(process.env).filter((name) => name.startsWith('AWS_'));
  const settings = JSON.stringify(names.sort().map((name) => [name, process.env[name]]));
  if (shared?.settings !== settings) shared = { settings, client: createClient() };
  return shared.client;
}
