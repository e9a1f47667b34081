import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { SetupError } from '../../core/errors.js';
import { cached, isCached, type CacheEntry } from './cache.js';
import { locate, type Prerequisite } from './prerequisites.js';
import { outputOf, run, type Interruptible } from './run.js';

export interface Venv {
  /** Names its folder in the cache. */
  name: string;
  /** Each is `package==version`. List what they depend on too, so that every machine gets the same set. */
  requirements: readonly string[];
  /** For a program that is timed. Otherwise each module is compiled on first use, which halves the time to install. */
  precompiled?: boolean;
}

const PINNED = /^\w[\w.-]*(\[[\w,.-]+\])?==[\w.!+-]+$/;

// Debian ships `venv` without `ensurepip`, and then cannot make one.
const CHECK =
  'import sys, venv, ensurepip; sys.version_info >= (3, 12) and print("usable:" + sys.executable)';

function namesIn(folder: string, pattern: RegExp): string[] {
  try {
    return readdirSync(folder).filter((name) => pattern.test(name));
  } catch {
    return [];
  }
}

/** PATH, then pyenv. The oldest comes first in each folder, since pinned packages have no wheels for later Pythons. */
function candidates(): string[] {
  const oldestFirst = new Intl.Collator('en', { numeric: true }).compare;
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) =>
    namesIn(folder, /^python(3(\.(1[2-9]|[2-9]\d))?)?$/)
      .sort(oldestFirst)
      .map((name) => join(folder, name)),
  );
  const versions = join(process.env.PYENV_ROOT || join(homedir(), '.pyenv'), 'versions');
  const inPyenv = namesIn(versions, /^3\.(1[2-9]|[2-9]\d)\.\d+$/)
    .sort(oldestFirst)
    .map((version) => join(versions, version, 'bin', 'python'));
  return [...new Set([...onPath, ...inPyenv])];
}

export const python: Prerequisite = {
  advice:
    'Python 3.12 or later with venv, on PATH or in pyenv (apt install python3-venv; pyenv install 3.13)',
  async find() {
    for (const command of candidates()) {
      const executable = (await outputOf(command, ['-I', '-c', CHECK]))?.match(/^usable:(.+)$/m)?.[1];
      if (executable) return executable;
    }
    return undefined;
  },
};

// `bin/python` links to the interpreter that made the venv, so removing that one makes the venv count as missing.
function cacheEntry({ name, requirements }: Venv): CacheEntry {
  return { name, pins: requirements.toSorted(), proof: 'bin/python' };
}

/** The lines of a requirements.txt, less its comments. */
export function parseRequirements(text: string): string[] {
  const lines = text.split('\n').map((line) => line.replace(/#.*/, '').trim());
  return lines.filter((line) => line !== '');
}

/** What `cachedVenv` needs on this machine: nothing, once the venv is made. */
export function venvPrerequisites(venv: Venv): Prerequisite[] {
  return isCached(cacheEntry(venv)) ? [] : [python];
}

/** Makes a venv in the cache unless it is there, and gives the folder of its programs, such as `python`. */
export async function cachedVenv(venv: Venv, task: Interruptible = {}): Promise<string> {
  const loose = venv.requirements.filter((requirement) => !PINNED.test(requirement));
  if (loose.length > 0)
    throw new SetupError(`Pin each requirement as package==version: ${loose.join(', ')}.`);
  const path = await cached(cacheEntry(venv), task, async (folder) => {
    const options = { signal: task.signal };
    await run(await locate(python), ['-I', '-m', 'venv', folder], options);
    const pip = ['-I', '-m', 'pip', 'install', '--no-input', '--disable-pip-version-check'];
    if (!venv.precompiled) pip.push('--no-compile');
    await run(join(folder, 'bin', 'python'), [...pip, ...venv.requirements], options);
  });
  return join(path, 'bin');
}
