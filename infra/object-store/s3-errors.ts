/* Tells the faults of S3 that last from those that pass, and says what to do about each. */
import { S3ServiceException } from '@aws-sdk/client-s3';
import { errorText, ServiceError, SetupError } from '../../core/errors.js';
import { CredentialsFault } from './s3-credentials.js';

/** S3 sends these with a 400 too: a slow or damaged upload, throttling, or a fault within KMS. */
const PASSING =
  /Timeout|Throttl|SlowDown|LimitExceeded|TooManyRequests|Unavailable|Internal|^(IncompleteBody|BadDigest|XAmzContent\w+Mismatch|InvalidPart|PriorRequestNotComplete)$/;
const LASTING_STATUSES = [301, 400, 401, 403, 405, 501];

/** By what S3's code and message hold. The first that matches is given. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [
    /Object Lock|Content-MD5|x-amz-checksum.*required/i,
    'Set AWS_REQUEST_CHECKSUM_CALCULATION=WHEN_SUPPORTED, as a bucket with Object Lock needs.',
  ],
  [/x-amz-(sdk-)?checksum/i, 'Unset AWS_REQUEST_CHECKSUM_CALCULATION and AWS_RESPONSE_CHECKSUM_VALIDATION.'],
  [
    /^(ExpiredToken|InvalidToken|TokenRefreshRequired)/,
    'Renew AWS_SESSION_TOKEN and its keys, or use a profile or a role, which renews itself.',
  ],
  [
    /^(AuthorizationHeaderMalformed|PermanentRedirect|IllegalLocationConstraint|InvalidRegion)/,
    "Set AWS_REGION to the bucket's region.",
  ],
  [
    /^KMS\.|\bkms:[A-Z]/,
    "Check that the bucket's KMS key is enabled, and allows this role kms:Decrypt and kms:GenerateDataKey.",
  ],
  [/^RequestTimeTooSkewed/, "Set this machine's clock."],
];

export function customEndpoint(): string | undefined {
  return [process.env.AWS_ENDPOINT_URL_S3, process.env.AWS_ENDPOINT_URL].find(Boolean);
}

export function statusOf(error: unknown): number | undefined {
  return error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;
}

/** Whether S3 would give the same answer again. */
export function isRefusal(error: unknown): boolean {
  return (
    error instanceof Error && LASTING_STATUSES.includes(statusOf(error) ?? 0) && !PASSING.test(error.name)
  );
}

function setupProblem(error: unknown, url: string): string | undefined {
  if (!(error instanceof Error)) return undefined;
  if (error.name === 'NoSuchBucket')
    return `the bucket of ${url} does not exist. Create it, or correct its name.`;
  if (error.name === 'NoSuchKey') return `${url} does not exist. Check the URL.`;
  if (error.name === 'InvalidBucketName') return `${url} has no valid bucket name. Check the URL.`;
  if (error.message === 'Region is missing') return `there is no AWS region for ${url}. Set AWS_REGION.`;

  if (!isRefusal(error)) return undefined;
  const status = statusOf(error);
  // The reply to a HEAD has no body, and the SDK then makes up a name and a message.
  const reply = error.message.startsWith('Unknown') ? String(status) : `${error.name}: ${error.message}`;
  const remedy = REMEDIES.find(([pattern]) => pattern.test(reply))?.[1];
  return status === 401 || status === 403
    ? `S3 refused access to ${url} (${reply}). ${remedy ?? "Check the AWS credentials and the bucket's policy."}`
    : `S3 refused a request for ${url} (${reply}). ${remedy ?? "Check the URL, AWS_ENDPOINT_URL and the bucket's settings."}`;
}

function credentialsError({ message, lasts, cause }: CredentialsFault, url: string): Error {
  return lasts
    ? new SetupError(
        `there are no AWS credentials for ${url} (${message}). Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or check AWS_PROFILE or the role.`,
        { cause },
      )
    : new ServiceError(
        `cannot get fresh AWS credentials for ${url} (${message}). Try again later, or check their source.`,
        { cause },
      );
}

/** What the SDK threw, as an error that says what to do. */
export function s3Error(error: unknown, url: string): Error {
  if (error instanceof SetupError || error instanceof ServiceError) return error;
  if (error instanceof CredentialsFault) return credentialsError(error, url);
  const problem = setupProblem(error, url);
  if (problem) return new SetupError(problem, { cause: error });
  const status = statusOf(error);
  const endpoint = URL.canParse(customEndpoint() ?? '') ? ` at ${new URL(customEndpoint() ?? '').host}` : '';
  const message =
    status === undefined
      ? `cannot reach S3${endpoint} for ${url} (${errorText(error)}). Check that it is running, and AWS_ENDPOINT_URL.`
      : `S3${endpoint} answered ${status} for ${url} (${errorText(error)}). Try again later.`;
  return new ServiceError(message, { cause: error });
}
