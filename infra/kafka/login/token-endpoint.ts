/* OAuth 2's client credentials grant (RFC 6749, 4.4). */
import { z } from 'zod';
import { errorCode, ServiceError, SetupError } from '../../../core/errors.js';
import { claimedExpiry, TOKEN_TEXT, type TokenSource } from './tokens.js';

const ANSWER_MS = 10_000;
/** For a token that does not say how long it lasts. */
const ASSUMED_LIFE_MS = 300_000;
const PASSING_STATUSES = [408, 425, 429];
const UNTRUSTED = /CERT|UNABLE_TO_VERIFY/;
const CHECK_URL = 'Check MILLRACE_KAFKA_OAUTH_TOKEN_URL.';
const CHECK_CLIENT =
  'Check MILLRACE_KAFKA_OAUTH_CLIENT_ID, MILLRACE_KAFKA_OAUTH_CLIENT_SECRET and MILLRACE_KAFKA_OAUTH_SCOPE.';

export interface OAuthClient {
  readonly url: string;
  readonly id: string;
  readonly secret: string;
  readonly scope?: string;
}

type Place = 'header' | 'body';

interface Answer {
  readonly status: number;
  readonly body: unknown;
}

const granted = z.object({
  access_token: z.string().regex(TOKEN_TEXT),
  expires_in: z.coerce.number().positive().optional().catch(undefined),
});

/** Only a code is shown. Free text may repeat what was sent. */
const refused = z.object({
  error: z.string().regex(/^(invalid|unauthorized|unsupported|access)_[a-z_]{1,20}$/),
});

function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function requestFor({ id, secret, scope }: OAuthClient, secretIn: Place): RequestInit {
  const basic = btoa([id, secret].map(encodeURIComponent).join(':'));
  return {
    method: 'POST',
    headers: {
      accept: 'application/json',
      ...(secretIn === 'header' && { authorization: `Basic ${basic}` }),
    },
    body: new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
      ...(secretIn === 'body' && { client_id: id, client_secret: secret }),
    }),
    // The secret goes to the URL that was set, and nowhere else.
    redirect: 'manual',
    signal: AbortSignal.timeout(ANSWER_MS),
  };
}

async function post(url: string, request: RequestInit, name: string): Promise<Answer> {
  try {
    const response = await fetch(url, request);
    return { status: response.status, body: jsonOrNothing(await response.text()) };
  } catch (error) {
    const code = errorCode(error instanceof Error ? error.cause : undefined) ?? 'no answer';
    if (UNTRUSTED.test(code))
      throw new SetupError(
        `cannot trust ${name} (${code}). Give its authority in NODE_EXTRA_CA_CERTS, or correct the URL.`,
      );
    throw new ServiceError(
      `cannot reach ${name} (${code}). Check that it is up, and MILLRACE_KAFKA_OAUTH_TOKEN_URL.`,
    );
  }
}

const refusesClient = ({ status }: Answer): boolean => [400, 401, 403].includes(status);

function failure(answer: Answer, name: string): Error {
  const { status, body } = answer;
  if (status >= 500 || PASSING_STATUSES.includes(status))
    return new ServiceError(`${name} answered ${status}. Try again later.`);
  if (!refusesClient(answer))
    return new SetupError(`${name} answered ${status}, with no token. ${CHECK_URL}`);
  const reason = [status, refused.safeParse(body).data?.error].join(' ').trim();
  return new SetupError(`${name} refused this client (${reason}). ${CHECK_CLIENT}`);
}

export function tokenEndpoint(client: OAuthClient): TokenSource {
  const { origin, pathname } = new URL(client.url);
  const name = `the token endpoint ${origin}${pathname}`;
  let secretIn: Place | undefined;

  /** Every server should take the secret in the header, but some clients are registered for the body alone. */
  async function ask(): Promise<Answer> {
    const first = await post(client.url, requestFor(client, secretIn ?? 'header'), name);
    if (first.status === 200) secretIn ??= 'header';
    if (secretIn || !refusesClient(first)) return first;
    const second = await post(client.url, requestFor(client, 'body'), name);
    if (second.status === 200) secretIn = 'body';
    return refusesClient(second) ? first : second;
  }

  return {
    name,
    remedy:
      'Check MILLRACE_KAFKA_OAUTH_SCOPE, MILLRACE_KAFKA_OAUTH_EXTENSIONS, and the issuer and audience that the brokers expect.',
    async fetch() {
      const start = Date.now();
      const answer = await ask();
      const grant = granted.safeParse(answer.body).data;
      if (!grant) throw failure(answer, name);
      const { access_token: value, expires_in: seconds } = grant;
      return {
        value,
        expiresAt: seconds ? start + 1000 * seconds : (claimedExpiry(value) ?? start + ASSUMED_LIFE_MS),
      };
    },
  };
}
