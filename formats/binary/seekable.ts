import type { ByteSource } from '../../infra/object-store/open-store.js';
import { TemporaryFile } from '../temporary-file.js';

const MOST_HELD_BYTES = 32 * 2 ** 20;

export interface Seekable {
  readonly size: number;
  /** The bytes come in a buffer of their own. */
  read(position: number, length: number): Promise<Uint8Array>;
}

/**
 * For formats that are read from their end. The source is copied in one go, to memory or a temporary file: so a pipe
 * serves as well as a path, and the bytes that are decoded are those whose checksum was taken.
 */
export async function seeking<T>(
  source: ByteSource,
  signal: AbortSignal | undefined,
  use: (file: Seekable) => Promise<T>,
): Promise<T> {
  const held: Uint8Array[] = [];
  let size = 0;
  let spill: TemporaryFile | undefined;
  try {
    for await (const chunk of source.open()) {
      signal?.throwIfAborted();
      held.push(chunk);
      size += chunk.length;
      if (size > MOST_HELD_BYTES)
        for (const each of held.splice(0)) (spill ??= new TemporaryFile()).append(each);
    }
    const whole = Buffer.concat(held.splice(0));
    const read: Seekable['read'] = async (position, length) => {
      if (!(position >= 0 && length >= 0 && position + length <= size))
        throw new Error('it points past its end');
      return spill?.read(position, length) ?? new Uint8Array(whole.subarray(position, position + length));
    };
    return await use({ size, read });
  } finally {
    spill?.close();
  }
}
