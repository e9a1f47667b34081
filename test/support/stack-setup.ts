/* The integration project's global setup: one stack for the whole run. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TestProject } from 'vitest/node';
import { SetupError } from '../../core/errors.js';
import { stackSettings, stackStatus, startStack, type StackSettings } from '../../infra/local-stack/index.js';

declare module 'vitest' {
  interface ProvidedContext {
    stack: { settings?: StackSettings; missing?: string };
  }
}

const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

async function reuse(dir: string) {
  if ((await stackStatus(dir)).up) return stackSettings(dir);
  throw new Error(
    `MILLRACE_TEST_STACK names a stack that is not up. Run \`millrace stack up --dir ${dir}\`.`,
  );
}

export default async function setup(project: TestProject) {
  if (process.env.MILLRACE_TEST_STACK) {
    project.provide('stack', { settings: await reuse(process.env.MILLRACE_TEST_STACK) });
    return undefined;
  }
  const dir = mkdtempSync(join(tmpdir(), 'millrace-stack-'));
  // Vitest skips teardown on Ctrl-C, and an exit listener cannot await, so this runs the command.
  const tearDown = () => {
    process.off('exit', tearDown);
    const down = spawnSync(process.execPath, [main, 'stack', 'down', '--dir', dir], { encoding: 'utf8' });
    if (down.status !== 0) throw new Error(`The stack in ${dir} is still up:\n${down.stderr}`);
    rmSync(dir, { recursive: true, force: true });
  };
  process.on('exit', tearDown);
  // Dying of a signal would skip the exit listeners.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  try {
    project.provide('stack', { settings: await startStack(dir, { native: true, progress: console.error }) });
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    project.provide('stack', { missing: error.message });
  }
  return tearDown;
}
