/* Snapshots of a scorer's window state. They only save time, so any of them may be deleted at any moment. */
import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { z } from 'zod';
import { sha256, sha256Aside } from '../infra/checksum.js';
import { PARALLEL_CALLS, storeBelow, type ObjectStore } from '../infra/object-store/object-store.js';
import { CorruptError, encodeDocument, listedFile, MANIFEST, readDocument, readListed } from './documents.js';

/** More than one, since the newest may be damaged, or too far on for whoever takes over. */
const KEPT = 3;
/** Those of windows that no scorer has used for so long are removed. */
const ABANDONED_MS = 7 * 86_400_000;
const NAME = /^\d{15}-[\da-f]{8}$/;
const REMEDY = 'It can be deleted.';

const manifest = z.object({ of: z.string(), progress: listedFile, parts: z.array(listedFile) });

export interface WindowSnapshot {
  /** Small, and enough to tell whether the rest is of use. */
  readonly progress: Uint8Array;
  readonly parts: () => Promise<Uint8Array[]>;
}

const timeOf = (name: string): number => Number(name.split('-')[0]);

export class WindowSnapshots {
  private readonly root: ObjectStore;
  private readonly id: string;

  /** `of` is all that the state depends on. */
  constructor(store: ObjectStore, of: object) {
    this.root = storeBelow(store, 'windows');
    this.id = sha256(JSON.stringify(of)).slice(0, 32);
  }

  /** The newest first. */
  async names(id = this.id): Promise<string[]> {
    return (await this.root.list(id))
      .filter((name) => NAME.test(name))
      .sort()
      .reverse();
  }

  /** Undefined for one that is unfinished. A damaged or foreign one throws, here or from `parts`. */
  async open(name: string): Promise<WindowSnapshot | undefined> {
    const folder = storeBelow(this.root, `${this.id}/${name}`);
    const found = await readDocument(folder, MANIFEST, manifest);
    if (!found) return undefined;
    if (found.of !== this.id)
      throw new CorruptError(`${folder.locate()} is of other windows, or another topic. ${REMEDY}`);
    return {
      progress: await readListed(folder, found.progress, REMEDY),
      parts: () =>
        pMap(found.parts, (part) => readListed(folder, part, REMEDY), { concurrency: PARALLEL_CALLS }),
    };
  }

  async save(progress: Uint8Array, parts: readonly Uint8Array[]): Promise<void> {
    const name = `${String(Date.now()).padStart(15, '0')}-${randomUUID().slice(0, 8)}`;
    const folder = storeBelow(this.root, `${this.id}/${name}`);
    const write = async (content: Uint8Array, place: number): Promise<z.infer<typeof listedFile>> => {
      const file = {
        name: place === 0 ? 'progress.json' : `part-${place}`,
        bytes: content.length,
        sha256: await sha256Aside(content),
      };
      await folder.put(file.name, content, file.sha256);
      return file;
    };
    const [first, ...rest] = await pMap([progress, ...parts], write, { concurrency: PARALLEL_CALLS });
    await folder.put(MANIFEST, encodeDocument({ of: this.id, progress: first, parts: rest }));
    let whole = 0;
    for (const other of await this.names()) {
      if (whole >= KEPT) await this.root.deleteBelow(`${this.id}/${other}`);
      else if (await this.root.has(`${this.id}/${other}/${MANIFEST}`)) whole++;
    }
  }

  async removeAbandoned(): Promise<void> {
    for (const id of await this.root.list('')) {
      const newest = id === this.id ? undefined : (await this.names(id)).at(0);
      if (newest !== undefined && Date.now() - timeOf(newest) > ABANDONED_MS) await this.root.deleteBelow(id);
    }
  }
}
