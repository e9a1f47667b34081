import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { errorText } from '../../core/errors.js';
import { checkPrerequisites } from '../../infra/local-stack/prerequisites.js';
import { cachedVenv, parseRequirements, venvPrerequisites } from '../../infra/local-stack/python.js';
import { describeUnless } from './stack-gate.js';

type Options = { args?: string[]; env?: Record<string, string>; cwd?: string; input?: string | Uint8Array };

const venv = {
  name: 'test-peers',
  requirements: parseRequirements(readFileSync(new URL('requirements.txt', import.meta.url), 'utf8')),
};

export const describeWithPython = describeUnless(
  await checkPrerequisites(venvPrerequisites(venv)).then(() => undefined, errorText),
);

async function python(program: string[], { args = [], env, cwd, input }: Options = {}) {
  const running = promisify(execFile)(join(await cachedVenv(venv), 'python'), [...program, ...args], {
    cwd,
    env: { PATH: process.env.PATH, PYTHONUTF8: '1', AWS_EC2_METADATA_DISABLED: 'true', ...env },
    maxBuffer: Infinity,
  });
  running.child.stdin?.on('error', () => undefined).end(input);
  return (await running).stdout;
}

/** Runs a snippet with the packages of requirements.txt, and gives what it printed. It rejects with the traceback. */
export const runPython = (code: string, options?: Options) => python(['-c', code], options);

export const runPythonScript = (path: string, options?: Options) => python([path], options);
