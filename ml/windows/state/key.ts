import { InputError } from '../../../core/errors.js';
import type { Column, TextColumn } from '../../columns/column.js';

/** In words of eight bytes. A record's header has 23 bits for it. */
const LONGEST_KEY = 2 ** 23 - 1;
/** A text starts with its length: seven bits to a byte, with this bit set in all but the last. */
const CONTINUES = 0x80;

const number = new Float64Array(1);
const numberBytes = new Uint8Array(number.buffer);

/** One key at a time, as bytes that are equal only for equal keys, padded with zeros to whole words. */
export class PackedKey {
  ints = new Int32Array(16);
  words = 0;
  hash = 0;
  private bytes = new Uint8Array(this.ints.buffer);

  /** False if the row lacks any part. */
  read(parts: readonly Column[], row: number): boolean {
    let size = 0;
    for (const part of parts) {
      if (part.kind === 'number') {
        // Adding 0 turns -0 into 0.
        number[0] = part.values[row] + 0;
        if (Number.isNaN(number[0])) return false;
        const bytes = this.room(size + 8);
        for (let at = 0; at < 8; at++) bytes[size++] = numberBytes[at];
      } else if (part.nulls?.[row]) return false;
      else size = this.putText(part as TextColumn, row, size);
    }
    const { bytes, ints } = this;
    while (size & 7) bytes[size++] = 0;
    let hash = 0;
    for (let at = 0; at < size >> 2; at++) {
      hash = Math.imul(hash ^ ints[at], 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    this.words = size >> 3;
    this.hash = hash;
    return true;
  }

  private putText({ offsets, bytes: source }: TextColumn, row: number, start: number): number {
    const end = offsets[row + 1];
    let length = end - offsets[row];
    const bytes = this.room(start + length + 5);
    let size = start;
    for (; length >= CONTINUES; length >>= 7) bytes[size++] = length | CONTINUES;
    bytes[size++] = length;
    for (let at = offsets[row]; at < end; at++) bytes[size++] = source[at];
    return size;
  }

  private room(size: number): Uint8Array {
    if (size <= this.bytes.length) return this.bytes;
    const words = Math.ceil(size / 8);
    if (words > LONGEST_KEY)
      throw new InputError("a window's key or value is a text of over 64 MB. Use a hash of it, such as md5.");
    const ints = new Int32Array(2 * Math.min(2 * words, LONGEST_KEY));
    ints.set(this.ints);
    this.ints = ints;
    return (this.bytes = new Uint8Array(ints.buffer));
  }
}

/** The UTF-8 of a key that is one text, and starts at this byte. */
export function packedText(buffer: ArrayBufferLike, start: number): Buffer {
  const bytes = Buffer.from(buffer, start);
  let [at, length] = [0, 0];
  do length |= (bytes[at] & ~CONTINUES) << (7 * at);
  while (bytes[at++] & CONTINUES);
  return bytes.subarray(at, at + length);
}
