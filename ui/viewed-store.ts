/* The store as the page sees it: nothing can be written, and what can no longer change is read once. */
import { z } from 'zod';
import type { ObjectStore, StoredObject } from '../infra/object-store/object-store.js';
import { parseJsonBytes } from '../store/documents.js';

const MOST_REMEMBERED = 20_000;
const RECORD = /^runs\/[^/]+\/record\.json$/;
const ended = z.object({ result: z.object({}) });

/** Only a run with no result can be retried. */
function isFinal(record: StoredObject): boolean {
  try {
    return ended.safeParse(parseJsonBytes(record.bytes)).success;
  } catch {
    return false;
  }
}

export function viewedStore(store: ObjectStore): ObjectStore {
  const records = new Map<string, StoredObject>();
  const refuse = (key: string): Promise<never> =>
    Promise.reject(new Error(`${store.locate(key)} needs repair, and this page changes nothing.`));
  return {
    locate: (key) => store.locate(key),
    stream: (key) => store.stream(key),
    has: (key) => store.has(key),
    list: (prefix) => store.list(prefix),
    async get(key) {
      const found = records.get(key) ?? (await store.get(key));
      const isNew = !records.has(key) && records.size < MOST_REMEMBERED;
      if (found && isNew && RECORD.test(key) && isFinal(found)) records.set(key, found);
      return found;
    },
    put: refuse,
    create: refuse,
    swap: refuse,
    delete: refuse,
    deleteBelow: refuse,
  };
}
