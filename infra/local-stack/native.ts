import { appendFile, mkdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { errorText, ServiceError, SetupError } from '../../core/errors.js';
import { address, areFree, freePorts } from './ports.js';
import { checkPrerequisites } from './prerequisites.js';
import { isRunning, startGroup, stopGroup } from './processes.js';
import { lastLines, type Interruptible } from './run.js';
import { SERVER_NAMES, SERVERS, untilReady, type ServerName } from './servers/index.js';
import type { Launcher } from './servers/server.js';
import { removeState, writeState, type StackState } from './state.js';

/** How long a running server may stay silent before it is replaced. S3 loses its objects then, so this is patient. */
const SILENCE_SECONDS = 30;

/** All that a server gets of the user's environment. Credentials, proxies and DEBUG would change how it behaves. */
const INHERITED = ['PATH', 'HOME', 'JAVA_HOME', 'LANG', 'LC_ALL', 'LD_LIBRARY_PATH', 'TMPDIR'];

/** Runs jobs side by side. The first failure interrupts the rest, and is thrown once they have all ended. */
async function together<T, R>(
  items: T[],
  task: Interruptible,
  job: (item: T, task: Interruptible) => Promise<R>,
): Promise<R[]> {
  const failure = new AbortController();
  const signal = AbortSignal.any(task.signal ? [task.signal, failure.signal] : [failure.signal]);
  const jobs = items.map((item) => job(item, { ...task, signal }));
  await Promise.all(jobs.map((running) => running.catch((error: unknown) => failure.abort(error))));
  signal.throwIfAborted();
  return Promise.all(jobs);
}

async function stillServes(name: ServerName, state: StackState, { signal }: Interruptible): Promise<boolean> {
  const { group, ports } = state.servers[name];
  if (!group) return false;
  try {
    await untilReady(name, ports[0], { signal, seconds: SILENCE_SECONDS, isAlive: () => isRunning(group) });
    return true;
  } catch {
    signal?.throwIfAborted();
    return false;
  }
}

export async function stopProcess(
  name: ServerName,
  state: StackState,
  signal?: NodeJS.Signals,
): Promise<void> {
  const { group } = state.servers[name];
  if (group) await stopGroup(group, signal);
}

/** Starts one server with the data that it had, on the ports that it had unless they have been taken. */
async function launch(
  name: ServerName,
  launcher: Launcher,
  dir: string,
  state: StackState,
  task: Interruptible,
): Promise<void> {
  const { title, portCount } = SERVERS[name];
  const record = state.servers[name];
  const data = join(dir, 'data', name);
  const log = join(dir, 'logs', `${name}.log`);
  await stopProcess(name, state, 'SIGKILL');
  if (!(await areFree(record.ports))) {
    record.ports = await freePorts(portCount);
    task.progress?.(
      `A port of ${title}'s is taken, so it moves. Read the settings again with \`millrace stack env\`.`,
    );
  }
  task.progress?.(`Starting ${title}`);
  await appendFile(log, `--- started at ${new Date().toISOString()}\n`);
  const isNew = (await mkdir(data, { recursive: true })) !== undefined;
  try {
    const program = await launcher(record.ports, data, task.signal);
    const inherited = Object.fromEntries(INHERITED.map((variable) => [variable, process.env[variable]]));
    const group = await startGroup({ ...program, env: { ...inherited, ...program.env } }, data, log);
    record.group = group;
    writeState(dir, state);
    await untilReady(name, record.ports[0], { signal: task.signal, isAlive: () => isRunning(group) });
  } catch (error) {
    await stopProcess(name, state, 'SIGKILL');
    // A database that was half made would spoil every later start.
    if (isNew) await rm(data, { recursive: true, force: true });
    task.signal?.throwIfAborted();
    // Another program took a port between the check and the server's own bind.
    if (!(await areFree(record.ports))) return launch(name, launcher, dir, state, task);
    const ending = lastLines(await readFile(log, 'utf8'));
    throw new ServiceError(`${title} did not start. ${errorText(error)}\nThe end of ${log}:\n${ending}`);
  }
  task.progress?.(`${title} is ready on ${address(record.ports[0])}`);
}

/** Starts whichever servers do not serve. If that fails, it ends those and leaves the others as they were. */
export async function startNative(dir: string, state: StackState, task: Interruptible): Promise<void> {
  if (process.platform === 'win32') {
    throw new SetupError('On Windows the stack needs Docker with its compose plugin, or WSL.');
  }
  const isNew = SERVER_NAMES.every((name) => !state.servers[name].group);
  const serving = await together([...SERVER_NAMES], task, (name, each) => stillServes(name, state, each));
  const names = SERVER_NAMES.filter((_, index) => !serving[index]);
  await checkPrerequisites(names.flatMap((name) => SERVERS[name].prerequisites()));
  await mkdir(join(dir, 'logs'), { recursive: true });
  const launchers = await together(names, task, (name, each) => SERVERS[name].install(each));
  try {
    await together(names, task, (name, each) =>
      launch(name, launchers[names.indexOf(name)], dir, state, each),
    );
  } catch (error) {
    await Promise.all(names.map((name) => stopProcess(name, state)));
    if (isNew) removeState(dir);
    throw error;
  }
}

export async function stopNative(state: StackState): Promise<void> {
  await Promise.all(SERVER_NAMES.map((name) => stopProcess(name, state)));
}
