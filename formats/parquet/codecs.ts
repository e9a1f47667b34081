import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import type { Compressors } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { unlz4Block, unlz4Frames, unlz4Hadoop } from '../../infra/lz4/reader.js';
import { checkPiece } from '../binary/unpacking.js';

const LZ4_FRAME_MAGIC = Buffer.from('04224d18', 'hex');

/** The codec named LZ4 was never specified: writers have used Hadoop's framing, LZ4's own, and none. */
function unlz4Legacy(page: Uint8Array, length: number): Uint8Array {
  if (LZ4_FRAME_MAGIC.equals(page.subarray(0, LZ4_FRAME_MAGIC.length))) return unlz4Frames(page, length);
  try {
    return unlz4Hadoop(page, length);
  } catch {
    return unlz4Block(page, length);
  }
}

/** None of these gives more bytes than the page declares. */
const CODECS: Compressors = {
  SNAPPY: compressors.SNAPPY,
  GZIP: (page, length) => gunzipSync(page, { maxOutputLength: length || 1 }),
  BROTLI: (page, length) => brotliDecompressSync(page, { maxOutputLength: length || 1 }),
  ZSTD: (page, length) => unzstd(page, new Uint8Array(length)),
  LZ4: unlz4Legacy,
  LZ4_RAW: unlz4Block,
};

export const LIMITED_CODECS: Compressors = Object.fromEntries(
  Object.entries(CODECS).map(([name, decode]) => [
    name,
    (page: Uint8Array, length: number) => {
      checkPiece('a page', length, 'Write it with smaller pages.');
      return decode(page, length);
    },
  ]),
);
