import { appendFile, mkdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { errorText, ServiceError } from '../../core/errors.js';
import { shortHash } from './cache.js';
import { outputOf, lastLines, run, type RunOptions, type Interruptible } from './run.js';
import { SERVER_NAMES, untilReady } from './servers/index.js';
import { removeState, writeState, type StackState } from './state.js';

const SERVICES = ['temporal', 'kafka', 'localstack'];

/** Whether a Docker engine answers, and has the compose plugin. */
export async function composeAnswers(): Promise<boolean> {
  if ((await outputOf('docker', ['compose', 'version'])) === undefined) return false;
  // Unlike `docker info`, this fails on every version when there is no engine.
  return (await outputOf('docker', ['version', '--format', '{{.Server.Version}}'])) !== undefined;
}

/** Each folder is a Compose project of its own, so stacks share no containers or volumes. */
function compose(
  dir: string,
  { servers }: StackState,
  args: string[],
  options?: RunOptions,
): Promise<string> {
  const file = join(dirname(createRequire(import.meta.url).resolve('#package.json')), 'docker-compose.yml');
  const env = {
    ...process.env,
    MILLRACE_TEMPORAL_PORT: String(servers.temporal.ports[0]),
    MILLRACE_TEMPORAL_UI_PORT: String(servers.temporal.ports[1]),
    MILLRACE_KAFKA_PORT: String(servers.kafka.ports[0]),
    MILLRACE_S3_PORT: String(servers.s3.ports[0]),
  };
  const project = ['--file', file, '--project-name', `millrace-${shortHash(dir)}`];
  return run('docker', ['compose', ...project, ...args], { ...options, env });
}

export async function stopCompose(dir: string, state: StackState, removeVolumes = false): Promise<void> {
  await compose(dir, state, removeVolumes ? ['down', '--volumes'] : ['down']);
}

/** Starts the servers' containers. If that fails for a new stack, it removes them. */
export async function startCompose(
  dir: string,
  state: StackState,
  isNew: boolean,
  task: Interruptible,
): Promise<void> {
  const { signal, progress } = task;
  writeState(dir, state);
  progress?.('Starting Temporal, Kafka and S3 with Docker Compose');
  try {
    const onOutput = (text: string): void => progress?.(text.trimEnd());
    await compose(dir, state, ['up', '--detach', '--wait', ...SERVICES], { signal, onOutput });
    // The health checks ran inside the containers. These go through the published ports.
    for (const name of SERVER_NAMES) await untilReady(name, state.servers[name].ports[0], { signal });
  } catch (error) {
    const logs = signal?.aborted ? '' : await saveLogs(dir, state);
    if (isNew) {
      // If this fails too, the state stays for `stack down`.
      await stopCompose(dir, state).then(
        () => removeState(dir),
        () => undefined,
      );
    }
    signal?.throwIfAborted();
    throw new ServiceError(
      `The containers did not start: ${errorText(error)}\n${logs}To do without Docker, add --native.`,
    );
  }
}

/** A container's log goes when it is removed, so this keeps each one and gives their ends. */
async function saveLogs(dir: string, state: StackState): Promise<string> {
  await mkdir(join(dir, 'logs'), { recursive: true });
  let endings = '';
  for (const service of SERVICES) {
    const text = await compose(dir, state, ['logs', '--no-color', service]).catch(() => '');
    if (text.trim() === '') continue;
    const log = join(dir, 'logs', `${service}.log`);
    await appendFile(log, text);
    endings += `The end of ${log}:\n${lastLines(text, 5)}\n`;
  }
  return endings;
}
