/* A token that something else keeps fresh in a file, as Kubernetes does a service account's. */
import { readFile } from 'node:fs/promises';
import { errorCode, ServiceError, SetupError } from '../../../core/errors.js';
import { claimedExpiry, TOKEN_TEXT, type TokenSource } from './tokens.js';

/** The variable may hold a token by mistake, so no message quotes it. */
const NAME = 'MILLRACE_KAFKA_OAUTH_TOKEN_FILE';

export function tokenFile(path: string): TokenSource {
  return {
    name: NAME,
    remedy:
      'Check the token, MILLRACE_KAFKA_OAUTH_EXTENSIONS, and the issuer and audience that the brokers expect.',
    async fetch(hasWorked) {
      // Once it has worked, a fault is most likely its writer's being late or halfway through.
      const fault = (problem: string): Error =>
        new (hasWorked ? ServiceError : SetupError)(
          `${problem}. Keep a current token, and nothing else, in that file.`,
        );
      const text = await readFile(path, 'utf8').catch((error: unknown) => {
        throw fault(`cannot read ${NAME} (${errorCode(error) ?? 'unknown'})`);
      });
      const value = text.trim();
      if (!TOKEN_TEXT.test(value)) throw fault(`${NAME} names a file that holds no token`);
      const expiresAt = claimedExpiry(value) ?? Infinity;
      if (expiresAt <= Date.now()) throw fault(`the token in ${NAME} has expired`);
      return { value, expiresAt, renewAt: 0 };
    },
  };
}
