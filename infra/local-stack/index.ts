/* Temporal, Kafka and S3 on this machine. A stack is named by the folder that holds its state, data and logs. */
import { resolve } from 'node:path';
import { SetupError } from '../../core/errors.js';
import { makeFolder } from './cache.js';
import { composeAnswers, startCompose, stopCompose } from './compose.js';
import { withLock } from './lock.js';
import { startNative, stopNative, stopProcess } from './native.js';
import { address, freePorts, isListening } from './ports.js';
import type { Interruptible } from './run.js';
import { answers, SERVER_NAMES, SERVERS, type ServerName } from './servers/index.js';
import { BUCKET } from './servers/s3.js';
import { readState, removeState, statePath, type StackState } from './state.js';

export type { ServerName };

/** The environment variables that point Millrace at a stack. */
export type StackSettings = Record<
  | 'MILLRACE_STORE'
  | 'MILLRACE_TEMPORAL'
  | 'MILLRACE_KAFKA'
  | 'AWS_ENDPOINT_URL'
  | 'AWS_ACCESS_KEY_ID'
  | 'AWS_SECRET_ACCESS_KEY'
  | 'AWS_REGION'
  | 'AWS_EC2_METADATA_DISABLED',
  string
>;

export interface StartOptions extends Interruptible {
  /** Runs the servers as processes even where Docker answers. */
  native?: boolean;
}

export interface StackStatus {
  /** Whether all the servers answer. */
  up: boolean;
  runtime: StackState['runtime'] | null;
  servers: Record<ServerName, { up: boolean; address: string | null }>;
  temporalUi: string | null;
}

async function perServer<T>(valueOf: (name: ServerName) => Promise<T>): Promise<Record<ServerName, T>> {
  const entries = await Promise.all(SERVER_NAMES.map(async (name) => [name, await valueOf(name)]));
  return Object.fromEntries(entries) as Record<ServerName, T>;
}

function settingsOf({ servers }: StackState): StackSettings {
  return {
    MILLRACE_STORE: `s3://${BUCKET}/store`,
    MILLRACE_TEMPORAL: address(servers.temporal.ports[0]),
    MILLRACE_KAFKA: address(servers.kafka.ports[0]),
    AWS_ENDPOINT_URL: `http://${address(servers.s3.ports[0])}`,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

async function anyListening({ servers }: StackState): Promise<boolean> {
  return Object.values(await perServer((name) => isListening(servers[name].ports[0]))).includes(true);
}

async function newState(runtime: StackState['runtime']): Promise<StackState> {
  const servers = await perServer(async (name) => ({ ports: await freePorts(SERVERS[name].portCount) }));
  return { formatVersion: 1, runtime, servers };
}

/** A stack keeps its runtime until it is down, so that a second set of servers never hides the first. */
async function chooseRuntime(
  dir: string,
  earlier: StackState | undefined,
  { native }: StartOptions,
): Promise<StackState['runtime']> {
  if (earlier?.runtime === 'native') return 'native';
  if (!native && (await composeAnswers())) return 'compose';
  if (earlier && (await anyListening(earlier))) {
    throw new SetupError(
      `The stack in ${dir} runs in Docker. End it with \`millrace stack down\`, or choose another --dir.`,
    );
  }
  return 'native';
}

/** Starts whichever servers are not running, and returns once all three serve requests. They outlive this process. */
export async function startStack(folder: string, options: StartOptions = {}): Promise<StackSettings> {
  const dir = resolve(folder);
  await makeFolder(dir, '--dir');
  return withLock(statePath(dir), options, async () => {
    const earlier = readState(dir);
    const runtime = await chooseRuntime(dir, earlier, options);
    const state = earlier?.runtime === runtime ? earlier : await newState(runtime);
    if (runtime === 'native') await startNative(dir, state, options);
    else await startCompose(dir, state, state !== earlier, options);
    return settingsOf(state);
  });
}

/** Ends what `startStack` started, and says whether there was a stack. Data and logs stay. */
export async function stopStack(
  folder: string,
  task: Interruptible & { removeVolumes?: boolean } = {},
): Promise<boolean> {
  const dir = resolve(folder);
  if (!readState(dir)) return false;
  return withLock(statePath(dir), task, async () => {
    const state = readState(dir);
    if (!state) return false;
    if (state.runtime === 'native') await stopNative(state);
    // If the engine has stopped, so have its containers.
    else if ((await anyListening(state)) || (await composeAnswers()))
      await stopCompose(dir, state, task.removeVolumes);
    removeState(dir);
    return true;
  });
}

/** Ends one server of a native stack. `startStack` brings it back on the same ports, with what it had on disk. */
export async function stopServer(folder: string, name: ServerName, signal?: NodeJS.Signals): Promise<void> {
  const state = readState(folder);
  if (state?.runtime !== 'native') throw new SetupError(`No native stack is up in ${resolve(folder)}.`);
  await stopProcess(name, state, signal);
}

export async function stackSettings(folder: string): Promise<StackSettings> {
  const state = readState(folder);
  if (state && (await anyListening(state))) return settingsOf(state);
  throw new SetupError(
    `No stack is up in ${resolve(folder)}. Start one with \`millrace stack up\`, or give its --dir.`,
  );
}

export async function stackStatus(folder: string): Promise<StackStatus> {
  const state = readState(folder);
  const servers = await perServer(async (name) => {
    if (!state) return { up: false, address: null };
    const [port] = state.servers[name].ports;
    return { up: await answers(name, port), address: address(port) };
  });
  return {
    up: Object.values(servers).every(({ up }) => up),
    runtime: state?.runtime ?? null,
    servers,
    temporalUi: state && servers.temporal.up ? `http://${address(state.servers.temporal.ports[1])}` : null,
  };
}
