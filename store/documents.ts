/* The store's JSON documents, and the checksums that they keep for other objects. */
import { z } from 'zod';
import { checked } from '../core/checked.js';
import { errorText, SetupError } from '../core/errors.js';
import { rethrowOutOfMemory } from '../core/out-of-memory.js';
import { sha256, sha256Aside } from '../infra/checksum.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';

/** See docs/reference/storage.md before changing what is stored: every earlier format must still open. */
const FORMAT_VERSION = 1;

/** Something stored is not what was written. Trying again cannot help. */
export class CorruptError extends Error {
  override readonly name = 'CorruptError';
}

/** A newer Millrace wrote it. Unlike what is damaged, it must never be replaced or taken for absent. */
class NewerFormatError extends SetupError {}

/** Whether a document is damaged or too new. What only shows the store goes on without it. */
export function isUnreadable(error: unknown): error is Error {
  return error instanceof CorruptError || error instanceof NewerFormatError;
}

/** For a `catch`, where what is damaged counts as absent. */
export function unlessCorrupt(error: unknown): undefined {
  if (!(error instanceof CorruptError)) throw error;
}

export const MANIFEST = 'manifest.json';

/** An object beside a manifest. Its name cannot lead anywhere else. */
export const listedFile = z.object({
  name: z.string().regex(/^\w[\w.-]*$/),
  bytes: z.int(),
  sha256: z.string(),
});
export type ListedFile = z.infer<typeof listedFile>;

export function listing(name: string, content: Uint8Array): ListedFile {
  return { name, bytes: content.length, sha256: sha256(content) };
}

export async function readListed(store: ObjectStore, file: ListedFile, remedy: string): Promise<Uint8Array> {
  const found = await store.get(file.name);
  if (found && (await sha256Aside(found.bytes)) === file.sha256) return found.bytes;
  throw new CorruptError(
    `${store.locate(file.name)} ${found ? 'does not match its checksum' : 'is missing'}. ${remedy}`,
  );
}

export function encodeDocument(content: object): Uint8Array {
  return Buffer.from(`${JSON.stringify({ formatVersion: FORMAT_VERSION, ...content }, null, 2)}\n`);
}

export function parseJsonBytes(bytes: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(bytes));
}

export function decodeDocument<T>(bytes: Uint8Array, schema: z.ZodType<T>, location: string): T {
  try {
    const json = parseJsonBytes(bytes);
    const { formatVersion } = checked(z.object({ formatVersion: z.int().positive() }), json, 'its content');
    if (formatVersion <= FORMAT_VERSION) return checked(schema, json, 'its content');
    throw new NewerFormatError(
      `${location} has format ${formatVersion}, from a newer Millrace. Upgrade this one.`,
    );
  } catch (error) {
    rethrowOutOfMemory(error);
    if (error instanceof SetupError) throw error;
    throw new CorruptError(
      `${location} is damaged, or is not Millrace's (${errorText(error)}). Restore it from a copy.`,
    );
  }
}

export async function readDocument<T>(
  store: ObjectStore,
  key: string,
  schema: z.ZodType<T>,
): Promise<T | undefined> {
  const found = await store.get(key);
  return found && decodeDocument(found.bytes, schema, store.locate(key));
}
