/* Kafka's four kinds of compression. None needs a native add-on. */
import { gunzipSync, gzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import snappy from 'snappyjs';
import { errorCode, errorText, SetupError } from '../../../core/errors.js';
import { OutputTooLarge, unlz4Frames } from '../../lz4/reader.js';
import { lz4Frame } from '../../lz4/writer.js';
import { COMPRESSIONS, zstdCompressor, type Compression } from '../compression.js';

export const MOST_INFLATED_BYTES = 128 * 2 ** 20;

/** Hands over the content piece by piece, so that it can be stopped. */
type Codec = (bytes: Buffer, take: (piece: Uint8Array) => void) => void;

const JAVA_SNAPPY = Buffer.from('\x82SNAPPY\0', 'latin1');

/** Java's clients write a header and then blocks, each after its length. Others write one bare block. */
const unsnappy: Codec = (bytes, take) => {
  if (!bytes.subarray(0, JAVA_SNAPPY.length).equals(JAVA_SNAPPY)) {
    take(snappy.uncompress(bytes));
    return;
  }
  for (let at = JAVA_SNAPPY.length + 8; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    take(snappy.uncompress(bytes.subarray(at + 4, end)));
    at = end;
  }
};

/** By their number in a batch's attributes. */
const CODECS: Partial<Record<number, Codec>> = {
  1: (bytes, take) => take(gunzipSync(bytes, { maxOutputLength: MOST_INFLATED_BYTES })),
  2: unsnappy,
  3: (bytes, take) => take(unlz4Frames(bytes, MOST_INFLATED_BYTES)),
  4: (bytes, take) => void new Decompress(take).push(bytes, true),
};

/** A batch's records, or undefined if they exceed MOST_INFLATED_BYTES. */
export function inflate(codecNumber: number, bytes: Buffer, topic: string): Buffer | undefined {
  if (codecNumber === 0) return bytes;
  const pieces: Uint8Array[] = [];
  let size = 0;
  try {
    const codec = CODECS[codecNumber];
    if (!codec) throw new Error(`compression type ${codecNumber} is unknown`);
    codec(bytes, (piece) => {
      if ((size += piece.length) > MOST_INFLATED_BYTES) throw new OutputTooLarge();
      pieces.push(piece);
    });
    return Buffer.concat(pieces);
  } catch (error) {
    if (error instanceof OutputTooLarge || errorCode(error) === 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw new SetupError(
      `cannot decompress a batch of "${topic}" (${errorText(error)}). Check its producer's compression.`,
    );
  }
}

const COMPRESSORS: Record<Compression, (bytes: Buffer) => Uint8Array> = {
  none: (bytes) => bytes,
  gzip: (bytes) => gzipSync(bytes),
  snappy: (bytes) => snappy.compress(bytes),
  lz4: lz4Frame,
  zstd: (bytes) => zstdCompressor()(bytes),
};

export function deflate(codecNumber: number, records: Buffer): Uint8Array {
  return COMPRESSORS[COMPRESSIONS[codecNumber]](records);
}
