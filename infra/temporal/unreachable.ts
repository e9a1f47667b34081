import { ServiceError, SetupError } from '../../core/errors.js';
import type { Access } from './connection.js';

/** The client gives gRPC's code, and the worker's native connection only its name. */
const REFUSED = /unauthenticated|permission_?denied|valid authentication|not have permission/i;

function isRefusal(error: unknown): boolean {
  return error instanceof Error && (REFUSED.test(error.message) || isRefusal(error.cause));
}

export function unreachableError(address: string, { tls, namespace }: Access, cause: unknown): Error {
  // A server's reply may repeat the key, so it is not kept as the cause.
  if (isRefusal(cause)) {
    return new SetupError(
      `Temporal at ${address} refused the credentials for namespace "${namespace}". ` +
        'Check MILLRACE_TEMPORAL_API_KEY, MILLRACE_TEMPORAL_TLS_CERT and MILLRACE_TEMPORAL_NAMESPACE.',
    );
  }
  const remedy = tls
    ? ', that it speaks TLS, that MILLRACE_TEMPORAL_TLS_CA signed its certificate, and that it accepts yours.'
    : '; `millrace stack up` starts a local one. If it needs TLS, set MILLRACE_TEMPORAL_TLS=true.';
  return new ServiceError(
    `cannot reach Temporal at ${address}. Check that it is running and that MILLRACE_TEMPORAL is right${remedy}`,
    { cause },
  );
}

export function noNamespaceError(address: string, namespace: string): SetupError {
  return new SetupError(
    `Temporal at ${address} has no namespace "${namespace}". Create it, or correct MILLRACE_TEMPORAL_NAMESPACE.`,
  );
}
