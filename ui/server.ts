/* The HTTP side of `millrace ui`: who is answered, and with which headers. */
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { isIP, isIPv6, type AddressInfo } from 'node:net';
import { errorText, InputError, quote, SetupError } from '../core/errors.js';
import { asJson, PAGE_POLICY, routesOver, type Reply, type ApiRoute } from './routes.js';
import type { RunSource } from './runs.js';
import { viewedStore } from './viewed-store.js';

const MOST_BODY_BYTES = 2 ** 20;

const HEADERS = {
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

export interface UiOptions extends RunSource {
  readonly host: string;
  readonly port: number;
  /** The names that it may be reached by, beside `localhost` and `host`. */
  readonly allowedHosts?: readonly string[];
}

export interface Ui {
  readonly url: string;
  readonly isLoopback: boolean;
  close(): void;
}

class Refusal extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

const isLoopback = (address: string): boolean => address === '::1' || address.startsWith('127.');

/**
 * Another site can point a name of its own at this machine, and so read the page from a visitor's browser. It cannot
 * do that with an address. The port is not checked, since a tunnel changes it.
 */
function checkHost(header: string, names: readonly string[], takesAnyAddress: boolean): void {
  const name =
    /^(\[[\da-f:.]+\]|[\w.-]+)(:\d+)?$/.exec(header.toLowerCase())?.[1].replace(/[[\]]/g, '') ?? '';
  if (isIP(name) ? takesAnyAddress || isLoopback(name) : names.includes(name)) return;
  throw new Refusal(
    403,
    `the host ${quote(header)} is not allowed. If it is yours, start millrace ui with --allow-host.`,
  );
}

async function jsonBody(request: IncomingMessage): Promise<unknown> {
  // Another site's page can send this type only after asking, and is never told that it may.
  if (request.headers['content-type']?.split(';')[0] !== 'application/json')
    throw new Refusal(415, 'send the event as application/json.');
  const chunks: Buffer[] = [];
  let bytes = 0;
  // All of it is read, or the sender would see a broken connection in place of the reason.
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((bytes += chunk.length) <= MOST_BODY_BYTES) chunks.push(chunk);
  if (bytes > MOST_BODY_BYTES) throw new Refusal(413, `an event may have at most ${MOST_BODY_BYTES} bytes.`);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch (error) {
    throw new Refusal(400, `the event is not JSON: ${errorText(error)}`);
  }
}

async function answer(routes: ReadonlyMap<string, ApiRoute>, request: IncomingMessage): Promise<Reply> {
  const [path, ...query] = (request.url ?? '').split('?');
  const route = routes.get(path);
  if (!route) throw new Refusal(404, `there is nothing at ${quote(path)}.`);
  if (route.method !== (request.method === 'HEAD' ? 'GET' : request.method))
    throw new Refusal(405, `${path} takes ${route.method}.`);
  const body = route.method === 'POST' ? await jsonBody(request) : undefined;
  return route.answer(Object.fromEntries(new URLSearchParams(query.join('?'))), body);
}

function codeOf(error: unknown): number {
  if (error instanceof Refusal) return error.code;
  return error instanceof InputError && !(error instanceof SetupError) ? 400 : 500;
}

/** Serves the page until it is closed. The system picks the port if asked for 0. */
export async function serveUi({ host, port, allowedHosts = [], ...source }: UiOptions): Promise<Ui> {
  const routes = await routesOver({ ...source, store: viewedStore(source.store) });
  const names = ['localhost', host, ...allowedHosts].map((name) => name.toLowerCase());
  const server = createServer();
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new SetupError(
      `cannot serve the page on ${host}:${port} (${errorText(error)}). Choose another --port or --host.`,
    );
  });
  const bound = server.address() as AddressInfo;

  async function reply(request: IncomingMessage): Promise<Reply & { code: number }> {
    try {
      checkHost(request.headers.host ?? '', names, !isLoopback(bound.address));
      return { code: 200, ...(await answer(routes, request)) };
    } catch (error) {
      return { code: codeOf(error), ...asJson({ error: errorText(error) }) };
    }
  }

  server.on('request', (request, response) => {
    void reply(request).then(({ code, type, body, policy = PAGE_POLICY }) => {
      const own = { 'content-type': `${type}; charset=utf-8`, 'content-security-policy': policy };
      response.writeHead(code, { ...HEADERS, ...own }).end(body);
    });
  });
  const shown = ['0.0.0.0', '::'].includes(host) ? 'localhost' : isIPv6(host) ? `[${host}]` : host;
  return {
    url: `http://${shown}:${bound.port}/`,
    isLoopback: isLoopback(bound.address),
    close: () => server.close().closeAllConnections(),
  };
}
