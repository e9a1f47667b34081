import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { link, mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { sha256 } from '../checksum.js';
import { fileError, ignoring } from './file-errors.js';
import { holds, type ObjectStore, type StoredObject } from './object-store.js';
import { replaceIf } from './replace-file.js';

const CHUNK_BYTES = 2 ** 20;
const absent = ignoring('ENOENT', 'ENOTDIR');

/** A store in a folder, with S3's guarantees. Content is written aside and flushed, then moved into place. */
export class FolderStore implements ObjectStore {
  private readonly root: string;

  constructor(folder: string) {
    this.root = resolve(folder);
  }

  locate(key = ''): string {
    return join(this.root, key);
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.at(key, async (path) => {
      const bytes = await readFile(path).catch(absent);
      return (
        bytes && {
          bytes,
          get tag() {
            return sha256(bytes);
          },
        }
      );
    });
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    try {
      yield* createReadStream(this.locate(key), { highWaterMark: CHUNK_BYTES });
    } catch (error) {
      throw fileError(error, this.locate(key));
    }
  }

  has(key: string): Promise<boolean> {
    return this.at(key, async (path) => (await stat(path).catch(absent))?.isFile() ?? false);
  }

  put(key: string, content: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    return this.write(key, content, rename);
  }

  create(key: string, bytes: Uint8Array): Promise<boolean> {
    // Unlike a rename, a link never replaces.
    return this.write(key, bytes, async (staged, path) => {
      const isNew = await link(staged, path).then(() => true, ignoring('EEXIST'));
      return isNew ?? holds(this, key, bytes);
    });
  }

  swap(key: string, bytes: Uint8Array, tag: string): Promise<boolean> {
    return this.write(key, bytes, (staged, path) =>
      replaceIf(staged, path, async () => (await this.get(key))?.tag === tag),
    );
  }

  list(prefix: string): Promise<string[]> {
    return this.at(prefix, async (path) => {
      const names = (await readdir(path).catch(absent)) ?? [];
      return names.filter((name) => !/^\..*\.(tmp|lock)$/.test(name));
    });
  }

  delete(key: string): Promise<void> {
    return this.at(key, (path) => rm(path, { force: true }));
  }

  deleteBelow(prefix: string): Promise<void> {
    return this.at(prefix, async (path) => {
      if ((await stat(path).catch(absent))?.isDirectory()) await rm(path, { recursive: true, force: true });
    });
  }

  private write<T>(
    key: string,
    content: Uint8Array | AsyncIterable<Uint8Array>,
    commit: (staged: string, path: string) => Promise<T>,
  ): Promise<T> {
    return this.at(key, async (path) => {
      await mkdir(dirname(path), { recursive: true });
      const staged = join(dirname(path), `.${randomUUID()}.tmp`);
      const file = await open(staged, 'wx');
      try {
        await writeFile(file, content)
          .then(() => file.datasync())
          .finally(() => file.close());
        return await commit(staged, path);
      } finally {
        await rm(staged, { force: true });
      }
    });
  }

  private async at<T>(key: string, work: (path: string) => Promise<T>): Promise<T> {
    try {
      return await work(this.locate(key));
    } catch (error) {
      throw fileError(error, this.locate(key));
    }
  }
}
