/* Kafka's refusals name no permission, and some come only with the first event. So work says what it needs beforehand. */
import { SetupError } from '../../../core/errors.js';
import { pause, unlessAborted, withDeadline } from '../../../core/waiting.js';
import { Client } from '../client.js';
import { isUnauthorized } from '../errors.js';
import { permissionPhrases, type Permission } from './permissions.js';
import { missingPermissions } from './probes.js';

const ANSWER_MS = 8000;
const RECHECK_MS = 10_000;

type Needed = readonly Permission[];

export interface AclChecks {
  /** Those that the brokers refuse. Asking changes nothing. */
  missingPermissions(needed: Needed): Promise<Permission[]>;
  /** Does the work unless a permission is missing. That, or a refusal on the way, is a SetupError that names it. */
  permitted<T>(needed: Needed, work: () => Promise<T>): Promise<T>;
  /** The same for work that goes on until its signal aborts. It is also stopped by the loss of an unused permission. */
  whilePermitted(
    needed: Needed,
    signal: AbortSignal,
    work: (signal: AbortSignal) => Promise<void>,
  ): Promise<void>;
  /** For a refusal, an error that names what is missing. Any other error is given back. */
  explained(error: unknown, needed: Needed): Promise<unknown>;
}

export function missingPermissionsError(brokers: readonly string[], missing: Needed): SetupError {
  const creates = missing.some(({ operation }) => operation === 'Create');
  return new SetupError(
    `Kafka at ${brokers.join(',')} does not allow this client ${permissionPhrases(missing).join('; ')}. ` +
      `Grant that in its ACLs${creates ? ', or in place of Create make the topic yourself' : ''}.`,
  );
}

const ask = (client: Client, needed: Needed): Promise<Permission[]> =>
  client.attempt('check permissions on', () => withDeadline(missingPermissions(client, needed), ANSWER_MS));

export function accessAt(brokers: readonly string[]): AclChecks {
  async function connected<T>(use: (client: Client) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const client = new Client(brokers);
    const close = (): void => client.close();
    signal?.addEventListener('abort', close);
    try {
      await client.connect();
      return await use(client);
    } finally {
      signal?.removeEventListener('abort', close);
      close();
    }
  }

  /** A broker that is there but fails a probe may still do the work. */
  async function check(needed: Needed, signal?: AbortSignal): Promise<void> {
    const missing = await connected((client) => ask(client, needed).catch(() => []), signal);
    if (missing.length > 0) throw missingPermissionsError(brokers, missing);
  }

  /** Gives the permissions that have gone, or none once the signal aborts. */
  async function watch(needed: Needed, signal: AbortSignal): Promise<Permission[]> {
    async function untilLost(client: Client): Promise<Permission[]> {
      while (!signal.aborted) {
        const missing = await ask(client, needed);
        if (missing.length > 0) return missing;
        await pause(RECHECK_MS, signal);
      }
      return [];
    }
    for (;;) {
      await pause(RECHECK_MS, signal);
      if (signal.aborted) return [];
      // An outage is for the work to report.
      const missing = await connected(untilLost, signal).catch(() => undefined);
      if (missing) return missing;
    }
  }

  const access: AclChecks = {
    missingPermissions: (needed) => connected((client) => ask(client, needed)),

    async explained(error, needed) {
      const missing = isUnauthorized(error) ? await access.missingPermissions(needed).catch(() => []) : [];
      return missing.length > 0 ? missingPermissionsError(brokers, missing) : error;
    },

    async permitted(needed, work) {
      await check(needed);
      return work().catch(async (error: unknown) => {
        throw await access.explained(error, needed);
      });
    },

    async whilePermitted(needed, signal, work) {
      // Such work waits out an outage, so only a lasting fault may keep it from starting.
      await unlessAborted(check(needed, signal), signal).catch((error: unknown) => {
        if (error instanceof SetupError) throw error;
      });
      const ended = new AbortController();
      const going = AbortSignal.any([signal, ended.signal]);
      let lost: Needed = [];
      // Topics are created only at the start.
      const stillNeeded = needed.filter(({ operation }) => operation !== 'Create');
      void watch(stillNeeded, going).then((missing) => {
        lost = missing;
        ended.abort();
      });
      try {
        if (!signal.aborted) await work(going);
      } catch (error) {
        throw await access.explained(error, needed);
      } finally {
        ended.abort();
      }
      if (lost.length > 0) throw missingPermissionsError(brokers, lost);
    },
  };
  return access;
}
