/*
 * An install fills a folder of its own, and a symbolic link publishes it once it is whole. Nothing is moved, since
 * a venv holds its own path. An installer that outlives a killed command can only write to a folder nobody uses.
 */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, symlink } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { errorText, ServiceError, SetupError } from '../../core/errors.js';
import { withLock } from './lock.js';
import type { Interruptible } from './run.js';

export interface CacheEntry {
  name: string;
  /** Everything that decides the contents. Other pins give another folder. */
  pins: readonly string[];
  /** A file inside that exists only while the install is usable. */
  proof: string;
}

const WHOLE = { recursive: true, force: true, maxRetries: 3 };

export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** Makes a folder, or says which setting to change. */
export async function makeFolder(folder: string, setting: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new SetupError(`Cannot make ${folder} (${errorText(error)}). Set ${setting} to a writable folder.`);
  });
}

function cachePath({ name, pins }: CacheEntry): string {
  const cache = process.env.MILLRACE_CACHE || envPaths('millrace', { suffix: '' }).cache;
  return resolve(cache, `${name}-${shortHash([process.platform, process.arch, ...pins].join('\n'))}`);
}

export function isCached(entry: CacheEntry): boolean {
  return existsSync(join(cachePath(entry), entry.proof));
}

async function removeRemains(path: string): Promise<void> {
  await rm(path, WHOLE);
  for (const name of await readdir(dirname(path))) {
    if (name.startsWith(`${basename(path)}_`)) await rm(join(dirname(path), name), WHOLE);
  }
}

/** Gives an entry's folder, calling `install` to fill it if no process has yet. */
export async function cached(
  entry: CacheEntry,
  task: Interruptible,
  install: (folder: string) => Promise<void>,
): Promise<string> {
  const path = cachePath(entry);
  if (isCached(entry)) return path;
  await makeFolder(dirname(path), 'MILLRACE_CACHE');
  await withLock(path, task, async () => {
    if (isCached(entry)) return;
    await removeRemains(path);
    task.progress?.(`Installing ${entry.name} into ${path}`);
    const folder = await mkdtemp(`${path}_`);
    try {
      await install(folder);
      await symlink(basename(folder), path);
    } catch (error) {
      await rm(folder, WHOLE);
      if (!(error instanceof ServiceError)) throw error;
      const remedy = 'Check that the package registry can be reached, and try again.';
      throw new ServiceError(`Could not install ${entry.name}: ${error.message}\n${remedy}`);
    }
    task.progress?.(`Installed ${entry.name}`);
  });
  return path;
}
