import { SetupError } from '../../core/errors.js';

/** How many small calls one task makes at a time. */
export const PARALLEL_CALLS = 8;

/** Well formed, and no object's. */
export const NO_SUCH_TAG = `"${'0'.repeat(32)}"`;

export interface StoredObject {
  readonly bytes: Uint8Array;
  /** Names this content, for `swap`. */
  readonly tag: string;
}

/**
 * Objects under keys such as `models/a/live.json`. Every write is atomic: a reader sees all of it or none. Failures
 * are a SetupError or a ServiceError.
 */
export interface ObjectStore {
  /** A key's path or URL, for people and for other tools. */
  locate(key?: string): string;
  get(key: string): Promise<StoredObject | undefined>;
  /** Reads an object of any size. A missing one is a SetupError. */
  stream(key: string): AsyncIterable<Uint8Array>;
  has(key: string): Promise<boolean>;
  /** Give the bytes' `sha256` if it is at hand. S3 signs it, and would otherwise compute it again. */
  put(key: string, content: Uint8Array | AsyncIterable<Uint8Array>, sha256?: string): Promise<void>;
  /** Writes only if the key is free. True if the key then holds these bytes, so a repeat of a success succeeds. */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  /** Writes only if the object still has that tag. False may also mean that this very write got through before. */
  swap(key: string, bytes: Uint8Array, tag: string): Promise<boolean>;
  /** The names directly below a prefix, objects and folders alike, in no set order. */
  list(prefix: string): Promise<string[]>;
  delete(key: string): Promise<void>;
  /** Deletes everything below a prefix, at any depth, in no set order. */
  deleteBelow(prefix: string): Promise<void>;
}

/** The part of a store below a prefix, as a store. */
export function storeBelow(store: ObjectStore, prefix: string): ObjectStore {
  const full = (key = ''): string => (key ? `${prefix}/${key}` : prefix);
  return {
    locate: (key) => store.locate(full(key)),
    get: (key) => store.get(full(key)),
    stream: (key) => store.stream(full(key)),
    has: (key) => store.has(full(key)),
    put: (key, content, sha256) => store.put(full(key), content, sha256),
    create: (key, bytes) => store.create(full(key), bytes),
    swap: (key, bytes, tag) => store.swap(full(key), bytes, tag),
    list: (key) => store.list(full(key)),
    delete: (key) => store.delete(full(key)),
    deleteBelow: (key) => store.deleteBelow(full(key)),
  };
}

export function unconditionalError(location: string, fault: string): SetupError {
  return new SetupError(
    `the server of ${location} ${fault}, and without conditional writes runs would overwrite each other's versions. Upgrade it, or use Amazon S3 or a folder.`,
  );
}

export async function holds(store: ObjectStore, key: string, bytes: Uint8Array): Promise<boolean> {
  const found = await store.get(key);
  return found !== undefined && Buffer.compare(found.bytes, bytes) === 0;
}
