/*
 * Compare-and-swap for a file, safe against writers that crash or freeze at any point.
 *
 * The lock is a folder that holds the writer's new content under a unique name. It is taken by renaming a prepared
 * folder into place, which fails while another's is there. The holder commits by renaming its content out of the
 * lock and onto the file. So breaking a stale lock is just deleting that content: if its holder wakes after all,
 * it has nothing left to commit.
 */
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ignoring } from './file-errors.js';

const STALE_AFTER_MS = 2000;
const OCCUPIED = ['ENOTEMPTY', 'EEXIST', 'EPERM'];

async function acquire(prepared: string, lock: string): Promise<void> {
  const firstSeen = new Map<string, number>();
  while (!(await rename(prepared, lock).then(() => true, ignoring(...OCCUPIED)))) {
    for (const holder of (await readdir(lock).catch(ignoring('ENOENT'))) ?? []) {
      const since = firstSeen.get(holder) ?? performance.now();
      firstSeen.set(holder, since);
      if (performance.now() - since > STALE_AFTER_MS) await rm(join(lock, holder), { force: true });
    }
    await rmdir(lock).catch(ignoring('ENOENT', ...OCCUPIED));
    await setTimeout(1 + Math.random() * 10);
  }
}

/** Moves `staged` onto `path` if `isUnchanged`, with no other such move in between. */
export async function replaceIf(
  staged: string,
  path: string,
  isUnchanged: () => Promise<boolean>,
): Promise<boolean> {
  const name = randomUUID();
  const prepared = join(dirname(path), `.${name}.tmp`);
  const lock = join(dirname(path), `.${basename(path)}.lock`);
  try {
    await mkdir(prepared);
    await rename(staged, join(prepared, name));
    await acquire(prepared, lock);
    if (!(await isUnchanged())) return false;
    return (await rename(join(lock, name), path).then(() => true, ignoring('ENOENT'))) ?? false;
  } finally {
    await rm(prepared, { recursive: true, force: true });
    await rm(join(lock, name), { force: true });
    await rmdir(lock).catch(ignoring('ENOENT', ...OCCUPIED));
  }
}
