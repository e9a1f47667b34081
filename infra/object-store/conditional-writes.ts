/*
 * Versions and the live pointer rest on conditional writes, and some S3-compatible servers accept the conditions only
 * to ignore them.
 */
import { randomUUID } from 'node:crypto';
import { SetupError } from '../../core/errors.js';
import { NO_SUCH_TAG, unconditionalError, type ObjectStore } from './object-store.js';
import { isUrl, openBucket } from './open-store.js';

async function erase(store: ObjectStore, key: string): Promise<void> {
  if (!isUrl(store.locate(key))) return store.delete(key);
  const found = await openBucket(store.locate(key));
  return found.bucket.erase(found.key);
}

async function tryConditions(store: ObjectStore, key: string): Promise<void> {
  const [first, second] = [Buffer.from('first'), Buffer.from('second')];
  await store.create(key, first);
  if (await store.create(key, second)) throw unconditionalError(store.locate(), 'ignores If-None-Match');
  if (await store.swap(key, second, NO_SUCH_TAG))
    throw unconditionalError(store.locate(), 'ignores If-Match');

  const written = await store.get(key);
  if (!written)
    throw new SetupError(`${store.locate()} does not show what was just written. Use another store.`);
  await store.swap(key, second, written.tag);
  if ((await store.get(key))?.tag === written.tag)
    throw unconditionalError(store.locate(), 'refuses an If-Match that holds');
}

/**
 * Tries both conditions on an object of its own, and removes it. A store that fails, or a role that may not write or
 * delete, is a SetupError. A passing fault is a ServiceError.
 */
export async function checkConditionalWrites(store: ObjectStore): Promise<void> {
  const key = `.probe-${randomUUID()}.tmp`;
  // A role that could not remove the object is stopped before there is one.
  await erase(store, key);
  try {
    await tryConditions(store, key);
  } catch (error) {
    await erase(store, key).catch(() => undefined);
    throw error;
  }
  await erase(store, key);
}
