/* The choice of compression for what is written. It loads no codec, since the commands' help needs only the names. */
import zlib from 'node:zlib';
import { SetupError } from '../../core/errors.js';

/** Each at its number in a batch's attributes. */
export const COMPRESSIONS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'] as const;

export type Compression = (typeof COMPRESSIONS)[number];

/** It throws on a Node that has none. */
export function zstdCompressor(): (bytes: Buffer) => Buffer {
  const { zstdCompressSync } = zlib as { zstdCompressSync?: (bytes: Buffer) => Buffer };
  if (zstdCompressSync) return zstdCompressSync;
  throw new SetupError(
    `writing zstd needs Node 22.15 or later, and this is ${process.versions.node}. Upgrade Node, or choose gzip, snappy or lz4.`,
  );
}
