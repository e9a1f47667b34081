/*
 * A run's unfinished work: checkpoints, and the parts that workers hand back. An entry's content follows from its
 * name, so racing writers agree. Any entry can be computed again, so one that is damaged counts as absent.
 */
import pMap from 'p-map';
import { quickChecksum } from '../infra/checksum.js';
import { PARALLEL_CALLS, storeBelow, type ObjectStore } from '../infra/object-store/object-store.js';
import { ENGINE_DIGEST } from '../infra/version.js';
import { runFolder } from '../store/runs/record.js';
import { pack, unpack } from './serialiser.js';

const CHECKSUM_LENGTH = 32;

export class Journal {
  /** A learner's state may differ between releases, so each release sees only its own entries. */
  private readonly release = `${ENGINE_DIGEST}_`;
  private listed?: Promise<Set<string>>;

  constructor(private readonly folder: ObjectStore) {}

  /** The names with that start. The folder is listed once, so others' later writes are not among them. */
  async names(start = ''): Promise<string[]> {
    const keys = [...(await this.keys())].filter((key) => key.startsWith(this.release + start));
    return keys.map((key) => key.slice(this.release.length));
  }

  async read(name: string): Promise<{ value: unknown } | undefined> {
    const bytes = (await this.folder.get(this.release + name))?.bytes;
    if (!bytes) return undefined;
    const content = bytes.subarray(CHECKSUM_LENGTH);
    const checksum = Buffer.from(bytes.subarray(0, CHECKSUM_LENGTH)).toString();
    if (quickChecksum(content) === checksum) return { value: unpack(content) };
    await this.remove([name]);
    return undefined;
  }

  /** `value` must survive `structuredClone`. */
  async write(name: string, value: unknown): Promise<void> {
    const content = pack(value);
    await this.folder.put(this.release + name, Buffer.concat([Buffer.from(quickChecksum(content)), content]));
    (await this.listed)?.add(this.release + name);
  }

  remove(names: readonly string[]): Promise<void> {
    return this.delete(names.map((name) => this.release + name));
  }

  /** Removes the entries of every release. */
  async clear(): Promise<void> {
    await this.delete([...(await this.keys())]);
  }

  private keys(): Promise<Set<string>> {
    return (this.listed ??= this.folder.list('').then((keys) => new Set(keys)));
  }

  private async delete(keys: readonly string[]): Promise<void> {
    await pMap(keys, (key) => this.folder.delete(key), { concurrency: PARALLEL_CALLS });
    const known = await this.listed;
    for (const key of keys) known?.delete(key);
  }
}

export function journalOf(store: ObjectStore, runId: string): Journal {
  return new Journal(storeBelow(runFolder(store, runId), 'checkpoints'));
}
