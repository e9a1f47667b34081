import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

export const MISSING = [404, { error_code: 40403 }];

/**
 * No schema registry runs here, so this stands in for one. `answer` gives `[status, body]` for a path. Where it gives
 * nothing, the registry has one subject and no such schema.
 */
export async function standInRegistry(answer) {
  const asked: string[] = [];
  const server = createServer(({ url, headers }, response) => {
    const [path] = url.slice(1).split('?');
    asked.push(path);
    const [status, body] = answer(path, headers) ?? (path === 'subjects' ? [200, ['events-value']] : MISSING);
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, asked };
}

/** Confluent's framing by id. */
export function framed(id: number, payload: Buffer | string = '') {
  const value = Buffer.concat([Buffer.alloc(5), Buffer.from(payload)]);
  value.writeInt32BE(id, 1);
  return value;
}
