/* TLS and SASL, from the MILLRACE_KAFKA_* variables. */
import { createSecureContext, type SecureContext } from 'node:tls';
import type { SASLOptions } from 'kafkajs';
import { z } from 'zod';
import { errorText, SetupError } from '../../core/errors.js';
import { pemSetting } from '../pem.js';
import { setting } from '../settings.js';
import { bearerLogin } from './login/bearer.js';
import { mskIam, mskRegion } from './login/msk.js';
import { oauthSettings, saslExtensions } from './login/oauth-settings.js';
import { tokenEndpoint } from './login/token-endpoint.js';
import { tokenFile } from './login/token-file.js';
import { AccessTokens, type TokenSource } from './login/tokens.js';
import type { Login } from './protocol/sessions.js';

const WITH_PASSWORD = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
const mechanisms = z.enum([...WITH_PASSWORD, 'oauthbearer', 'aws-msk-iam']);

const chosenMechanism = (): z.infer<typeof mechanisms> | undefined =>
  setting(
    'MILLRACE_KAFKA_SASL',
    z.string().toLowerCase().pipe(mechanisms),
    `one of ${mechanisms.options.join(', ')}`,
  );

const text = (variable: string): string | undefined => setting(variable, z.string(), 'text');

/** Undefined for a connection in the clear. A certificate, an authority or MSK's IAM login implies TLS. */
export function tlsSettings(): SecureContext | undefined {
  const [ca, cert, key] = ['CA', 'CERT', 'KEY'].map((part) => pemSetting(`MILLRACE_KAFKA_TLS_${part}`));
  const isImplied = Boolean(ca ?? cert ?? key) || chosenMechanism() === 'aws-msk-iam';
  if (!(setting('MILLRACE_KAFKA_TLS', z.stringbool(), 'true or false') ?? isImplied)) return undefined;
  const remedy =
    'Set MILLRACE_KAFKA_TLS_CERT to a certificate, and MILLRACE_KAFKA_TLS_KEY to its unencrypted key.';
  if (!cert !== !key) throw new SetupError(`a client certificate has two parts. ${remedy}`);
  try {
    return createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new SetupError(`cannot use the client certificate (${errorText(error)}). ${remedy}`);
  }
}

/** By the settings that they come from. */
const tokensOfProcess = new Map<string, AccessTokens>();

function tokensFor(settings: object, source: () => TokenSource): AccessTokens {
  const key = JSON.stringify(settings);
  const tokens = tokensOfProcess.get(key) ?? new AccessTokens(source());
  tokensOfProcess.set(key, tokens);
  return tokens;
}

/** Undefined for no login. */
export function saslSettings(brokers: readonly string[]): Login | undefined {
  const mechanism = chosenMechanism();
  if (mechanism === 'aws-msk-iam') {
    const region = mskRegion(brokers);
    return bearerLogin(
      tokensFor({ region }, () => mskIam(region)),
      [],
    );
  }
  if (mechanism === 'oauthbearer') {
    const from = oauthSettings();
    const tokens = tokensFor(from, () => ('file' in from ? tokenFile(from.file) : tokenEndpoint(from)));
    return bearerLogin(tokens, saslExtensions());
  }
  const [username, password] = [text('MILLRACE_KAFKA_USERNAME'), text('MILLRACE_KAFKA_PASSWORD')];
  if (mechanism && username && password) {
    const credentials: SASLOptions = { mechanism, username, password };
    return () => Promise.resolve({ ...credentials });
  }
  if (mechanism ?? username ?? password) {
    throw new SetupError(
      `SASL needs all of MILLRACE_KAFKA_SASL (${WITH_PASSWORD.join(', ')}), MILLRACE_KAFKA_USERNAME and MILLRACE_KAFKA_PASSWORD. Set those that are missing.`,
    );
  }
  if (text('MILLRACE_KAFKA_OAUTH_TOKEN_URL') ?? text('MILLRACE_KAFKA_OAUTH_TOKEN_FILE'))
    throw new SetupError(
      'a source of OAuth tokens is set, but no mechanism. Set MILLRACE_KAFKA_SASL to oauthbearer.',
    );
  return undefined;
}
