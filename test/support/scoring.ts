import { randomUUID } from 'node:crypto';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { Frame, LogisticRegression, Pipeline, StringIndexer, VectorAssembler } from '../../index.js';
import { kafkaAt } from '../../infra/kafka/index.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { moveLive } from '../../store/models/live.js';
import { publishVersion } from '../../store/models/versions.js';
import { uniqueName } from './kafka.js';
import { startScorer } from './scorer.js';
import { stackEnv } from './stack.js';

/** Each number gives an event of its own. */
export const event = (i: number) => ({ site: ['north', 'south', 'east'][i % 3], size: (i % 97) + i / 1e6 });

export const events = (count: number, first = 0) =>
  Array.from({ length: count }, (_, i) => ({
    key: `key-${first + i}`,
    value: JSON.stringify(event(first + i)),
  }));

/** Each threshold gives a model with answers of its own. */
export function fit(threshold = 40, sites?: string[]) {
  const rows = Array.from({ length: 97 }, (_, i) => ({
    ...event(i),
    ...(sites && { site: sites[i % 3] }),
    kind: i > threshold ? 'big' : 'small',
  }));
  return new Pipeline({
    stages: [
      new StringIndexer({ inputCol: 'site', outputCol: 'siteIndex' }),
      new StringIndexer({ inputCol: 'kind', outputCol: 'label' }),
      new VectorAssembler({ inputCols: ['siteIndex', 'size'], outputCol: 'features', handleInvalid: 'skip' }),
      new LogisticRegression({ maxIter: 10, regParam: 0.1 }),
    ],
  }).fit(Frame.fromRows(rows));
}

/** A model's name and topics that belong to one test, and the means to publish and to score with them. */
export async function scoringSetup(partitions = 1, settings = stackEnv, from = uniqueName('events')) {
  const kafka = kafkaAt(settings.MILLRACE_KAFKA.split(','));
  for (const [variable, value] of Object.entries(settings)) vi.stubEnv(variable, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const store = await openStore(settings.MILLRACE_STORE);
  const [name, to] = ['model', 'predictions'].map(uniqueName);
  const source = await kafka.ensureTopic(from, { partitions });

  const makeLive = (version: number) =>
    moveLive(store, name, { version, runId: randomUUID(), runStartedAt: new Date().toISOString() });
  const publish = (model) => publishVersion(store, name, model, { runId: randomUUID(), after: 0 }, {});

  return {
    kafka,
    store,
    name,
    from,
    to,
    publish,
    makeLive,
    publishLive: async (model) => makeLive(await publish(model)),
    send: (messages) => kafka.send(source, messages),
    start: ({ model = name, flags = [], env = {} } = {}) =>
      startScorer([model, '--from', from, '--to', to, ...flags], { ...settings, ...env }),
  };
}

/** A server on loopback that lasts as long as the test. By default it accepts connections and never answers. */
export async function listen(onSocket: (socket: Socket) => void = () => undefined) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined));
    onSocket(socket);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const cut = () => sockets.forEach((socket) => socket.destroy());
  const close = () => {
    cut();
    return new Promise<void>((resolve) => server.close(() => resolve()));
  };
  onTestFinished(close);
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, cut, close };
}

/** The stack's S3 behind a switch, since other tests need the server itself. */
export async function switchableS3() {
  const { hostname, port } = new URL(stackEnv.AWS_ENDPOINT_URL);
  const state = { up: true, refused: 0 };
  const { address, cut } = await listen((socket) => {
    if (!state.up) {
      state.refused++;
      socket.destroy();
      return;
    }
    const upstream = connect(Number(port), hostname).on('error', () => socket.destroy());
    socket
      .on('close', () => upstream.destroy())
      .pipe(upstream)
      .pipe(socket);
  });
  const turn = (up: boolean) => {
    state.up = up;
    cut();
  };
  return { env: { AWS_ENDPOINT_URL: `http://${address}` }, state, turn };
}
