/*
 * SASL's OAUTHBEARER (RFC 7628). A broker refuses a token with a challenge, not with an error. KafkaJS's own mechanism
 * takes that for success.
 */
import type { AuthenticationProviderArgs } from 'kafkajs';
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { errorText, ServiceError, SetupError } from '../../../core/errors.js';
import type { Login } from '../protocol/sessions.js';
import type { AccessTokens } from './tokens.js';

const SEPARATOR = '\x01';
const LENGTH_BYTES = 4;
/** MSK words these as refusals, though they pass. */
const PASSING = /too many connects|session too short|internal error/i;

/** Gives the broker's reason for refusing, or nothing. */
async function refusalOf(
  message: string,
  exchange: AuthenticationProviderArgs['saslAuthenticate'],
): Promise<string | undefined> {
  try {
    const challenge = await exchange({
      request: { encode: () => new Encoder().writeBytes(Buffer.from(message)).buffer },
      response: { decode: (bytes) => bytes.subarray(LENGTH_BYTES), parse: String },
    });
    return typeof challenge === 'string' && challenge !== '' ? challenge : undefined;
  } catch (error) {
    if (error instanceof Error && 'type' in error && error.type === 'SASL_AUTHENTICATION_FAILED')
      return errorText(error);
    throw error;
  }
}

/** Each extension is `name=value`. */
export function bearerLogin(tokens: AccessTokens, extensions: readonly string[]): Login {
  return async () => {
    const token = await tokens.get();
    const message = ['n,,', `auth=Bearer ${token}`, ...extensions, '', ''].join(SEPARATOR);
    return {
      mechanism: 'oauthbearer',
      authenticationProvider: ({ host, port, saslAuthenticate }) => ({
        async authenticate() {
          const refusal = await refusalOf(message, saslAuthenticate);
          if (refusal === undefined) {
            tokens.accepted(token);
            return;
          }
          const { name, remedy } = tokens.source;
          const reason = refusal.replaceAll(token, '…').replace(/\s+/g, ' ');
          const problem = `Kafka at ${host}:${port} refused the token from ${name} (${reason}).`;
          if (tokens.refused(token) || PASSING.test(reason)) throw new ServiceError(`${problem} Try again.`);
          throw new SetupError(`${problem} ${remedy}`);
        },
      }),
    };
  };
}
