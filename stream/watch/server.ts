import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorText, SetupError } from '../../core/errors.js';
import { metricsOf } from './metrics.js';
import type { ScorerStatus } from './status.js';

interface Answer {
  readonly code: number;
  readonly text: string;
  readonly type?: string;
}

/** Serves health, readiness and metrics until it is closed. Gives the port, which the system picks if asked for 0. */
export async function serveStatus(
  status: ScorerStatus,
  host: string,
  port: number,
): Promise<{ port: number; close(): void }> {
  const metrics = metricsOf(status);

  async function answer(path: string): Promise<Answer> {
    const notReady = status.whyNotReady;
    if (path === '/metrics') return { code: 200, text: await metrics.metrics(), type: metrics.contentType };
    // An outage elsewhere is no reason to restart this process.
    if (path === '/healthz') return { code: 200, text: 'ok\n' };
    if (path === '/readyz') return { code: notReady ? 503 : 200, text: `${notReady ?? 'ready'}\n` };
    return { code: 404, text: 'Ask for /healthz, /readyz or /metrics.\n' };
  }

  const server = createServer(({ url = '' }, response) => {
    void answer(url.split('?')[0])
      .catch((error: unknown): Answer => ({ code: 500, text: `${errorText(error)}\n` }))
      .then(({ code, text, type = 'text/plain; charset=utf-8' }) =>
        response.writeHead(code, { 'content-type': type }).end(text),
      );
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new SetupError(
      `cannot listen on ${host}:${port} (${errorText(error)}). Choose another --port or --host.`,
    );
  });
  return { port: (server.address() as AddressInfo).port, close: () => server.close().closeAllConnections() };
}
