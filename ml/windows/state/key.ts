import { InputError } from '../../../core/errors.js';
import type { Column, TextColumn } from '../../columns/column.js';

/** In words of eight bytes. A record's header has 23 bits for it. */
const LONGEST_KEY = 2 ** 23 - 1;
/** A text starts with its length: seven bits to a byte, with this bit set in all but the last. */
const CONTINUES = 0x80;

const number = new Float64Array(1);
const numberBytes = new Uint8Array(number.buffer);

/** Rows are packed this many at a time, or as many as fill these bytes. */
const BLOCK_ROWS = 512;
const BLOCK_BYTES = 2 ** 16;

/**
 * One row's key at a time, as bytes that are equal only for equal keys, padded with zeros to whole words. It packs a
 * block of rows ahead, and keeps it, since the same events are as a rule added and then asked for.
 */
export class PackedKey {
  /** The key is `words` words of these, from the int at `start`. */
  ints = new Int32Array(16);
  start = 0;
  words = 0;
  hash = 0;
  private bytes = new Uint8Array(this.ints.buffer);
  private parts: readonly Column[] = [];
  private first = 0;
  private end = 0;
  private readonly starts = new Int32Array(BLOCK_ROWS + 1);
  private readonly hashes = new Int32Array(BLOCK_ROWS);

  /** `onBlock` hears the hashes of the rows that are about to be read. */
  constructor(private readonly onBlock?: (hashes: Int32Array, count: number) => void) {}

  /** False if the row lacks any part. */
  read(parts: readonly Column[], row: number): boolean {
    if (parts !== this.parts || row < this.first || row >= this.end) this.packFrom(parts, row);
    const at = row - this.first;
    this.start = this.starts[at];
    this.words = (this.starts[at + 1] - this.start) >> 1;
    this.hash = this.hashes[at];
    return this.words > 0;
  }

  private packFrom(parts: readonly Column[], first: number): void {
    const most = Math.min(BLOCK_ROWS, parts[0].length - first);
    let count = 0;
    for (let size = 0; count < most && size < BLOCK_BYTES; count++) {
      const start = size;
      size = this.pack(parts, first + count, start);
      const { ints } = this;
      let hash = 0;
      for (let at = start >> 2; at < size >> 2; at++) {
        hash = Math.imul(hash ^ ints[at], 0x9e3779b1);
        hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
        hash ^= hash >>> 13;
      }
      this.hashes[count] = hash;
      this.starts[count + 1] = size >> 2;
    }
    this.parts = parts;
    this.first = first;
    this.end = first + count;
    this.onBlock?.(this.hashes, count);
  }

  /** Gives where the key ends, which is at `start` if it lacks a part. */
  private pack(parts: readonly Column[], row: number, start: number): number {
    let size = start;
    for (const part of parts) {
      if (part.kind === 'number') {
        // Adding 0 turns -0 into 0.
        number[0] = part.values[row] + 0;
        if (Number.isNaN(number[0])) return start;
        const bytes = this.room(size + 8);
        for (let at = 0; at < 8; at++) bytes[size++] = numberBytes[at];
      } else if (part.nulls?.[row]) return start;
      else size = this.putText(part as TextColumn, row, size);
    }
    const { bytes } = this;
    while (size & 7) bytes[size++] = 0;
    return size;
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
