import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

/** A loopback address that was free a moment ago, and so refuses connections. */
export async function closedAddress() {
  const server = createServer();
  const address = await listen(server);
  await once(server.close(), 'close');
  return address;
}

async function cut(reply, response) {
  const body = await buffer(reply).catch(() => Buffer.alloc(0));
  response
    .writeHead(reply.statusCode, reply.headers)
    .write(body.subarray(0, body.length >> 1), () => response.destroy());
}

/**
 * Stands in front of a server, for faults that it cannot produce. `fault` may answer a request with 'refuse' (503),
 * 'reset' (the connection), 'lose reply' (503 after the server has acted), 'cut reply' (a reset within its body), a
 * `{ status, body }` of its own, or a promise that holds it up.
 */
export async function faultyProxy(target, fault) {
  const server = createServer(async (request, response) => {
    const verdict = await fault(request);
    const refuse = () =>
      response.writeHead(503).end('<Error><Code>SlowDown</Code><Message>Injected</Message></Error>');
    if (verdict === 'refuse') return request.resume().on('end', refuse);
    if (verdict?.status)
      return request.resume().on('end', () => response.writeHead(verdict.status).end(verdict.body));
    if (verdict === 'reset') return response.destroy();
    const upstream = forward(
      target + request.url,
      { method: request.method, headers: request.headers },
      (reply) => {
        if (verdict === 'lose reply') reply.resume().on('end', refuse);
        else if (verdict === 'cut reply') void cut(reply, response);
        else reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      },
    );
    return request.pipe(upstream.on('error', () => response.destroy()));
  });
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://${await listen(server)}`;
}
