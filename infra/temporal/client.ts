import { once } from 'node:events';
import { createConnection } from 'node:net';
import { Client, Connection } from '@temporalio/client';
import { errorCode } from '../../core/errors.js';
import { temporalAccess, type Access } from './connection.js';
import { noNamespaceError, unreachableError } from './unreachable.js';

/** gRPC's status codes. */
export const STATUS = { invalidArgument: 3, notFound: 5, permissionDenied: 7 } as const;

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof Error && (Reflect.get(error, 'code') === status || hasStatus(error.cause, status));
}

async function connect(connection: Connection, address: string, access: Access): Promise<void> {
  const { namespace } = access;
  try {
    await connection.ensureConnected();
    await connection.workflowService.describeNamespace({ namespace });
  } catch (error) {
    throw hasStatus(error, STATUS.notFound)
      ? noNamespaceError(address, namespace)
      : unreachableError(address, access, error);
  }
}

/** gRPC waits out its whole timeout on a closed port, and a busy server needs a long one. */
async function isRefused(address: string): Promise<boolean> {
  const { hostname, port } = new URL(`tcp://${address}`);
  const socket = createConnection(Number(port), hostname.replace(/^\[|\]$/g, ''));
  const connecting = once(socket, 'connect', { signal: AbortSignal.timeout(500) });
  return connecting
    .then(
      () => false,
      (error: unknown) => errorCode(error) === 'ECONNREFUSED',
    )
    .finally(() => socket.destroy());
}

/** Runs `work` with a client, and closes the connection afterwards. */
export async function withTemporal<T>(address: string, work: (client: Client) => Promise<T>): Promise<T> {
  const access = temporalAccess();
  const { namespace, tls, apiKey } = access;
  const connection = Connection.lazy({
    address,
    tls,
    apiKey,
    connectTimeout: (await isRefused(address)) ? '1s' : '10s',
  });
  try {
    await connect(connection, address, access);
    return await work(new Client({ connection, namespace }));
  } finally {
    await connection.close();
  }
}
