import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { ServiceError } from '../../core/errors.js';
import { signalGroup } from './processes.js';

/** What long work takes from its caller: a way to be interrupted, and a place to say how it is going. */
export interface Interruptible {
  signal?: AbortSignal;
  progress?: (message: string) => void;
}

export interface RunOptions {
  signal?: AbortSignal;
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Hears each piece of output as it comes. */
  onOutput?: (text: string) => void;
}

const ASK_TIMEOUT_MS = 30_000;

export function lastLines(text: string, count = 15): string {
  const lines = text.trimEnd().split('\n').slice(-count);
  return lines.map((line) => `  ${line.slice(0, 300)}`).join('\n');
}

/** Runs a program to its end and gives all that it printed. An interruption ends its children too. */
export async function run(command: string, args: string[], options: RunOptions = {}): Promise<string> {
  const { signal, cwd, env, onOutput } = options;
  signal?.throwIfAborted();
  const detached = signal !== undefined && process.platform !== 'win32';
  const child = spawn(command, args, { cwd, env, detached, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      onOutput?.(text);
    });
  }
  const end = (): void => {
    if (detached && child.pid) signalGroup(child.pid, 'SIGKILL');
    else child.kill('SIGKILL');
  };
  signal?.addEventListener('abort', end);
  const code = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject)).finally(
    () => signal?.removeEventListener('abort', end),
  );
  signal?.throwIfAborted();
  if (code !== 0) throw new ServiceError(`${basename(command)} failed, ending with:\n${lastLines(output)}`);
  return output;
}

/** What a quick query prints, or nothing if the program is missing, fails or hangs. */
export function outputOf(command: string, args: string[]): Promise<string | undefined> {
  return run(command, args, { signal: AbortSignal.timeout(ASK_TIMEOUT_MS) }).catch(() => undefined);
}
