import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { runScript } from './cli.js';
import { temporaryFolder } from './folder.js';

/** It also watches the function's sockets to Kafka, and can leave them as a freeze would. */
const RUNTIME = `
  import { subscribe } from 'node:diagnostics_channel';
  import { handler } from './index.mjs';
  const [sockets, apiKeys] = [[], new Set()];
  subscribe('net.client.socket', ({ socket }) => socket.once('connect', () => {
    if (String(socket.remotePort) !== process.env.KAFKA_PORT) return;
    sockets.push(socket);
    const write = socket.write.bind(socket);
    socket.write = (request, ...rest) => (apiKeys.add(request.readInt16BE(4)), write(request, ...rest));
  }));
  const faults = {
    none() {},
    reset: (socket) => socket.destroyed || socket.resetAndDestroy(),
    silence: (socket) => (socket.write = () => true),
  };
  process.on('message', (event) => {
    if (!event.fault) return handler(event).then((result) => process.send(result), (error) => process.send({ error: error.message }));
    sockets.forEach(faults[event.fault]);
    process.send({ connections: sockets.length, apiKeys: [...apiKeys] });
  });`;

/** The bundle, alone in a folder, in a process that may load no add-on. */
export async function startFunction(env) {
  const folder = temporaryFolder({ 'runtime.mjs': RUNTIME });
  expect(await runScript('scripts/build-lambda.ts', [folder])).toMatchObject({ code: 0, stderr: '' });
  expect(readFileSync(join(folder, 'index.mjs'), 'utf8').includes('@temporalio')).toBe(false);
  const child = fork(join(folder, 'runtime.mjs'), {
    cwd: folder,
    env,
    execArgv: ['--no-addons'],
    silent: true,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const died = once(child, 'close').then(() => [{ died: stderr }]);
  return async (payload) => {
    child.send(payload);
    return (await Promise.race([once(child, 'message'), died]))[0];
  };
}
