/* Austin Appleby's MurmurHash3, in its 32-bit form. */
import { scramble } from './random.js';

const rotated = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));
const mixed = (block: number): number => Math.imul(rotated(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);

const stirred = (hash: number, block: number): number =>
  (Math.imul(rotated(hash ^ mixed(block), 13), 5) + 0xe6546b64) | 0;

/** The signed hash of the bytes from `start` up to `end`. Spark SQL takes each byte after the last block for a block. */
export function murmur3(
  bytes: Uint8Array,
  start: number,
  end: number,
  seed: number,
  ending: 'standard' | 'signed blocks' = 'standard',
): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const block = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    hash = stirred(hash, block);
  }
  if (ending === 'signed blocks') for (; at < end; at++) hash = stirred(hash, (bytes[at] << 24) >> 24);
  let tail = 0;
  for (let shift = 0; at < end; at++, shift += 8) tail |= bytes[at] << shift;
  return scramble(hash ^ mixed(tail) ^ (end - start));
}
