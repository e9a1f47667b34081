/* The MILLRACE_KAFKA_OAUTH_* variables. */
import { z } from 'zod';
import { SetupError } from '../../../core/errors.js';
import { setting } from '../../settings.js';
import type { OAuthClient } from './token-endpoint.js';

const PREFIX = 'MILLRACE_KAFKA_OAUTH_';

const text = (name: string): string | undefined => setting(PREFIX + name, z.string(), 'text');

/** It may hold a secret, so it is not shown. */
function checkUrl(url: string): void {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed && /^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password) return;
  throw new SetupError(
    `${PREFIX}TOKEN_URL is not usable. Set it to an https:// URL with no name or password in it.`,
  );
}

/** Where the tokens come from. */
export function oauthSettings(): OAuthClient | { readonly file: string } {
  const [file, url, id, secret] = ['TOKEN_FILE', 'TOKEN_URL', 'CLIENT_ID', 'CLIENT_SECRET'].map(text);
  if (file && url)
    throw new SetupError(`${PREFIX}TOKEN_FILE and ${PREFIX}TOKEN_URL are both set. Unset one.`);
  if (file) return { file };
  if (!url || !id || !secret) {
    throw new SetupError(
      `oauthbearer needs all of ${PREFIX}TOKEN_URL, ${PREFIX}CLIENT_ID and ${PREFIX}CLIENT_SECRET, or else ${PREFIX}TOKEN_FILE. Set those that are missing.`,
    );
  }
  checkUrl(url);
  return { url, id, secret, scope: text('SCOPE') };
}

/** Each as `name=value`. RFC 7628 allows only letters in a name, and keeps `auth` for the token. */
export function saslExtensions(): string[] {
  const list = z
    .string()
    .transform((given) =>
      given
        .split(',')
        .map((each) => each.trim())
        .filter(Boolean),
    )
    .pipe(z.array(z.string().regex(/^(?!auth=)[A-Za-z]+=[ -~]+$/)));
  const example = 'a list of name=value, such as logicalCluster=lkc-123,identityPoolId=pool-456';
  return setting(`${PREFIX}EXTENSIONS`, list, example) ?? [];
}
