/*
 * Writes an LZ4 frame of independent blocks, which is the kind that Kafka takes. A table holds the last place of each
 * hash of four bytes. Where the same four come again, the match is taken at once and made as long as it will go.
 */
import { FLAGS, FRAME_MAGIC, headerChecksum, LEAST_MATCH } from './reader.js';

/** No larger, so that a place in a block, and so a match's distance, fits 16 bits. */
const BLOCK_BYTES = 2 ** 16;
/** Version 1, and the code for that size of block. */
const DESCRIPTOR = Uint8Array.of(0x40 | FLAGS.independent, 0x40);
const STORED = 2 ** 31;
const HASH_BITS = 13;
/** The format keeps matches this far from a block's end. */
const MARGIN = { matchStart: 12, matchEnd: 5 };

function packBlock(block: Buffer): Buffer {
  const output = Buffer.allocUnsafe(block.length + Math.ceil(block.length / 255) + 16);
  const places = new Uint16Array(2 ** HASH_BITS);
  let [size, written] = [0, 0];

  /** A token holds up to 15 of each length. */
  function writeRest(length: number): void {
    for (let rest = length - 15; rest >= 0; rest -= 255) output[size++] = Math.min(rest, 255);
  }
  function writeLiterals(end: number, matchCode: number): void {
    output[size++] = (Math.min(end - written, 15) << 4) | Math.min(matchCode, 15);
    writeRest(end - written);
    while (written < end) output[size++] = block[written++];
  }

  for (let at = 1; at < block.length - MARGIN.matchStart;) {
    const word = block.readInt32LE(at);
    const hash = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const distance = at - places[hash];
    places[hash] = at;
    if (block.readInt32LE(at - distance) !== word) {
      // The longer it finds nothing, the less closely it looks.
      at += 1 + ((at - written) >> 6);
      continue;
    }
    let end = at + LEAST_MATCH;
    while (end < block.length - MARGIN.matchEnd && block[end] === block[end - distance]) end++;
    writeLiterals(at, end - at - LEAST_MATCH);
    size = output.writeUInt16LE(distance, size);
    writeRest(end - at - LEAST_MATCH);
    at = written = end;
  }
  writeLiterals(block.length, 0);
  return output.subarray(0, size);
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export function lz4Frame(bytes: Buffer): Buffer {
  const parts = [word(FRAME_MAGIC), DESCRIPTOR, Uint8Array.of(headerChecksum(DESCRIPTOR))];
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
    const block = bytes.subarray(at, at + BLOCK_BYTES);
    const packed = packBlock(block);
    if (packed.length < block.length) parts.push(word(packed.length), packed);
    else parts.push(word(STORED + block.length), block);
  }
  return Buffer.concat([...parts, word(0)]);
}
