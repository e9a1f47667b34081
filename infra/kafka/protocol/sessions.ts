/*
 * Keeps a connection logged in. A broker may limit a login's session, and closes a connection that is used past it
 * (KIP-368). KafkaJS renews a session too, but it lets other requests slip between the steps of a login, logs in before
 * every request once a session is under ten seconds, and leaves a connection half logged in when there is no token.
 * So here a login has the connection to itself, and starts only once its credentials are at hand.
 */
import type { Mechanism, SASLOptions } from 'kafkajs';
import type { Connection } from './instances.js';

/** Gives the credentials for one login. */
export type Login = () => Promise<SASLOptions | Mechanism>;

/** The API keys of SaslHandshake, ApiVersions and SaslAuthenticate. */
const NEED_NO_SESSION = new Set([17, 18, 36]);
const RENEW_AT_SHARE = 0.75;
/** A broker refuses to renew a session twice in a second. */
const LEAST_RENEWAL_MS = 1050;

/** KafkaJS would take a late event of the old socket for one of the next. */
async function hangUp(connection: Connection): Promise<void> {
  for (const event of ['data', 'end']) connection.socket?.removeAllListeners(event);
  connection.socket?.destroy();
  await connection.disconnect();
}

/** Callers that come while the work is under way share it. */
function shared<T>(work: () => Promise<T>): () => Promise<T> {
  let underWay: Promise<T> | undefined;
  return () => (underWay ??= work().finally(() => (underWay = undefined)));
}

export function keepLoggedIn(connection: Connection, login: Login): void {
  const [send, authenticate] = [connection.send.bind(connection), connection.authenticate.bind(connection)];
  const unanswered = new Set<Promise<unknown>>();
  /** By the wall clock, which runs on while a process is frozen. */
  let renewAt = 0;
  const isDue = (): boolean => !connection.isAuthenticated() || Date.now() >= renewAt;

  async function startSession(): Promise<void> {
    const start = Date.now();
    connection.authenticatedAt = null;
    try {
      await connection.connect();
      await authenticate();
    } catch (error) {
      await hangUp(connection);
      throw error;
    }
    const { sessionLifetime } = connection;
    const lifetimeMs = sessionLifetime.toNumber() || Infinity;
    renewAt = Math.max(start + RENEW_AT_SHARE * lifetimeMs, Date.now() + LEAST_RENEWAL_MS);
    // With a lifetime of zero, KafkaJS never renews.
    connection.sessionLifetime = sessionLifetime.multiply(0);
  }

  const logIn = shared(async () => {
    renewAt = 0;
    await Promise.allSettled(unanswered);
    connection.sasl = await login();
    // A renewal is refused if the principal has changed, as an assumed role's does. A new connection is not.
    if (connection.isAuthenticated()) await startSession().catch(startSession);
    else await startSession();
  });

  // Two sockets at once would each get a part of the login.
  connection.connect = shared(connection.connect.bind(connection));
  connection.authenticate = async () => {
    if (isDue()) await logIn();
  };
  connection.send = async (exchange) => {
    if (NEED_NO_SESSION.has(exchange.request.apiKey)) return send(exchange);
    while (isDue()) await logIn();
    const answer = send(exchange);
    unanswered.add(answer);
    return answer.finally(() => unanswered.delete(answer));
  };
}
