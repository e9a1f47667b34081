import { realpath, stat, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { SetupError } from '../../core/errors.js';
import { fileError } from './file-errors.js';
import { FolderStore } from './folder-store.js';
import { storeBelow, type ObjectStore } from './object-store.js';
import type { S3Store } from './s3-store.js';

/** Bytes that can be read from the start any number of times. */
export interface ByteSource {
  /** What to call them in messages. Its ending may tell the format. */
  readonly name: string;
  open(): AsyncIterable<Uint8Array>;
}

export function isUrl(location: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(location);
}

/** Hadoop's `s3a://key:secret@bucket` would put the secret in jobs, records and messages. */
export function refuseCredentials(location = ''): void {
  if (!/^[a-z][a-z\d+.-]+:\/\/[^/:@]*:[^@]*@/i.test(location)) return;
  throw new SetupError(
    'a URL must not hold credentials. Leave them out, and set AWS_PROFILE or the AWS_* variables.',
  );
}

export async function openBucket(url: string): Promise<{ bucket: S3Store; key: string }> {
  refuseCredentials(url);
  const [, name, key] = /^s3a?:\/\/([^/]+)\/*(.*?)\/*$/s.exec(url) ?? [];
  if (!name)
    throw new SetupError(`cannot open ${url}. Give a path, or a URL of the form s3://bucket/prefix.`);
  const { bucketNamed } = await import('./s3-store.js');
  return { bucket: bucketNamed(name), key };
}

/** The store at a folder or at `s3://bucket/prefix`. The AWS SDK is loaded only for the second. */
export async function openStore(location: string): Promise<ObjectStore> {
  if (!isUrl(location)) return new FolderStore(location);
  const { bucket, key } = await openBucket(location);
  return key ? storeBelow(bucket, key) : bucket;
}

async function objectAt(location: string): Promise<{ store: ObjectStore; key: string }> {
  if (!isUrl(location)) return { store: new FolderStore(dirname(location)), key: basename(location) };
  const { bucket, key } = await openBucket(location);
  if (!key) throw new SetupError(`${location} is a bucket. Name an object in it.`);
  return { store: bucket, key };
}

/** The file or S3 object at a location. */
export function byteSourceAt(location: string): ByteSource {
  return {
    name: location,
    async *open() {
      const { store, key } = await objectAt(location);
      yield* store.stream(key);
    },
  };
}

/** Writes a file or an S3 object whole, or not at all. A pipe or a device is written to, and never replaced. */
export async function writeTo(location: string, content: AsyncIterable<Uint8Array>): Promise<void> {
  const existing = isUrl(location) ? undefined : await stat(location).catch(() => undefined);
  if (existing && !existing.isFile()) {
    await writeFile(location, content).catch((error: unknown) => {
      throw fileError(error, location);
    });
  } else {
    const { store, key } = await objectAt(existing ? await realpath(location) : location);
    await store.put(key, content);
  }
}
