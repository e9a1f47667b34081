/*
 * A server outlives the command that starts it, so a later command must find it again. Each server leads a process
 * group, which takes in its children, and carries a random token in its environment. A process id can be reused,
 * so a group is signalled only if one of its members shows the token.
 */
import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, ServiceError } from '../../core/errors.js';

export interface Group {
  pid: number;
  token: string;
}

export interface Launch {
  command: string;
  args: string[];
  env: NodeJS.ProcessEnv;
}

interface ProcessTable {
  /** The group's processes, less those that have ended and only wait to be reaped. */
  members(group: number): number[];
  /** Empty while a process starts or ends, and for another user's process. */
  environment(pid: number): string;
}

const POLL_MS = 25;
const SETTLE_MS = 2000;
const GRACE_MS = 20_000;

function readProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** For Linux, where small images have no `ps`. */
export const procTable: ProcessTable = {
  members: (group) =>
    readdirSync('/proc')
      .map(Number)
      .filter((pid) => {
        if (Number.isNaN(pid)) return false;
        const stat = readProc(pid, 'stat');
        const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
        const [state, itsGroup, threads] = [fields[0], Number(fields[2]), Number(fields[17])];
        // A zombie's other threads can still hold its ports.
        return itsGroup === group && (state !== 'Z' || threads > 1);
      }),
  environment: (pid) => readProc(pid, 'environ'),
};

function ps(...args: string[]): string {
  const { error, stdout } = spawnSync('ps', args, { encoding: 'latin1' });
  if (error) throw error;
  return stdout;
}

export const psTable: ProcessTable = {
  members: (group) =>
    ps('-A', '-o', 'pid=', '-o', 'pgid=', '-o', 'stat=')
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .filter(([, itsGroup, state]) => Number(itsGroup) === group && !state.startsWith('Z'))
      .map(([pid]) => Number(pid)),
  environment: (pid) => ps('eww', '-o', 'command=', '-p', String(pid)),
};

const table = process.platform === 'linux' ? procTable : psTable;

async function within(milliseconds: number, condition: () => boolean): Promise<boolean> {
  const deadline = performance.now() + milliseconds;
  while (!condition()) {
    if (performance.now() > deadline) return false;
    await sleep(POLL_MS);
  }
  return true;
}

export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-pid, signal);
  } catch (error) {
    // The group has just ended. macOS says EPERM where only zombies are left.
    if (errorCode(error) !== 'ESRCH' && errorCode(error) !== 'EPERM') throw error;
  }
}

/** Starts a program that outlives this one, with its output appended to `log`. */
export async function startGroup({ command, args, env }: Launch, cwd: string, log: string): Promise<Group> {
  const token = randomUUID();
  const output = openSync(log, 'a');
  try {
    const child = spawn(command, args, {
      cwd,
      env: { ...env, MILLRACE_STACK_TOKEN: token },
      detached: true,
      stdio: ['ignore', output, output],
    });
    await once(child, 'spawn');
    child.unref();
    return { pid: Number(child.pid), token };
  } finally {
    closeSync(output);
  }
}

export async function isRunning({ pid, token }: Group): Promise<boolean> {
  let ours = false;
  await within(SETTLE_MS, () => {
    const environments = table.members(pid).map((member) => table.environment(member));
    ours = environments.some((environment) => environment.includes(token));
    return ours || !environments.includes('');
  });
  return ours;
}

/** Ends a group, by force if `signal` is not heeded, and returns once all of it is gone. */
export async function stopGroup(group: Group, signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
  if (!(await isRunning(group))) return;
  for (const next of [signal, 'SIGKILL'] as const) {
    signalGroup(group.pid, next);
    signalGroup(group.pid, 'SIGCONT');
    if (await within(GRACE_MS, () => table.members(group.pid).length === 0)) return;
  }
  throw new ServiceError(`Process ${group.pid} did not end when it was killed. Try again in a moment.`);
}
