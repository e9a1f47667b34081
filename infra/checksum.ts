import { createCipheriv, createHash, webcrypto } from 'node:crypto';
import { ServiceError } from '../core/errors.js';

/** Below this, handing the bytes to another thread costs more than hashing them. */
const LEAST_BYTES_ASIDE = 2 ** 18;

interface Hasher {
  update(chunk: Uint8Array): unknown;
  digest(encoding: 'hex'): string;
}

export function sha256(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}

/** The same, on one of Node's I/O threads, so that several run at once and this one is free meanwhile. */
export async function sha256Aside(content: Uint8Array): Promise<string> {
  if (content.length < LEAST_BYTES_ASIDE) return sha256(content);
  return Buffer.from(await webcrypto.subtle.digest('SHA-256', content)).toString('hex');
}

/** GMAC under a public key: 128 bits that catch any accident, many times faster than SHA-256. It stops no forger. */
function quickHasher(): Hasher {
  const mac = createCipheriv('aes-128-gcm', Buffer.alloc(16), Buffer.alloc(12));
  return {
    update: (chunk) => mac.setAAD(chunk),
    digest(encoding) {
      mac.final();
      return mac.getAuthTag().toString(encoding);
    },
  };
}

/** For what is only passing through. Whatever names content, or is kept for good, takes SHA-256. */
export function quickChecksum(content: Uint8Array): string {
  const hasher = quickHasher();
  hasher.update(content);
  return hasher.digest('hex');
}

export async function sha256OfStream(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

/** Passes the chunks on, and fails at their end if they are not the bytes that were hashed before. */
export async function* unchanged(
  chunks: AsyncIterable<Uint8Array>,
  digest: string,
  name: string,
  hasher: Hasher = createHash('sha256'),
): AsyncIterable<Uint8Array> {
  for await (const chunk of chunks) {
    hasher.update(chunk);
    yield chunk;
  }
  if (hasher.digest('hex') === digest) return;
  throw new ServiceError(`${name} changed while it was being read. Try again once it is written.`);
}

/** Bytes of a known SHA-256. A reading that finds others fails at its end. */
export interface Identified {
  readonly sha256: string;
  readonly open: () => AsyncIterable<Uint8Array>;
}

/** Reads a source for its SHA-256, unless that is `known`. Later readings are then held to a cheaper checksum. */
export async function identify(
  source: { readonly name: string; open(): AsyncIterable<Uint8Array> },
  known?: string,
): Promise<Identified> {
  if (known) return { sha256: known, open: () => unchanged(source.open(), known, source.name) };
  const hashers = [createHash('sha256'), quickHasher()];
  for await (const chunk of source.open()) for (const hasher of hashers) hasher.update(chunk);
  const [digest, quick] = hashers.map((hasher) => hasher.digest('hex'));
  return { sha256: digest, open: () => unchanged(source.open(), quick, source.name, quickHasher()) };
}
