/*
 * Reads LZ4, for Arrow, Parquet and Kafka. A block is a series of sequences, each some literal bytes and then a copy of
 * earlier output. A frame wraps blocks with flags and optional checksums, all of which are verified here. The
 * JavaScript libraries skip those, and write past or short of their output in silence.
 */
import { xxhash32 } from './xxhash32.js';

export const FRAME_MAGIC = 0x184d2204;
/** The last four bits may be any. */
const SKIPPABLE_MAGIC = 0x184d2a50;
export const FLAGS = {
  independent: 0x20,
  blockChecksums: 0x10,
  size: 0x08,
  checksum: 0x04,
  dictionary: 0x01,
};
export const LEAST_MATCH = 4;
const MOST_RATIO = 255;
/** Below this, a loop is faster than a call that copies. */
const SHORT_COPY = 32;

export class OutputTooLarge extends Error {
  constructor() {
    super('it unpacks to more than it should');
  }
}

export const headerChecksum = (descriptor: Uint8Array): number => (xxhash32(descriptor) >> 8) & 0xff;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const cutShort = (): Error => new Error('LZ4 data is cut short');

/** Writes at `start`, and gives where it ended. A match may reach back as far as `floor`. */
function decodeBlock(block: Uint8Array, output: Uint8Array, start: number, floor: number): number {
  let [from, to] = [0, start];
  while (from < block.length) {
    const token = block[from++];
    let literals = token >> 4;
    if (literals === 15) for (let more = 255; more === 255;) literals += more = block[from++];
    if (!(from + literals <= block.length)) throw cutShort();
    if (to + literals > output.length) throw new OutputTooLarge();
    if (literals < SHORT_COPY) while (literals-- > 0) output[to++] = block[from++];
    else {
      output.set(block.subarray(from, (from += literals)), to);
      to += literals;
    }
    if (from === block.length) break;

    const distance = block[from++] | (block[from++] << 8);
    let length = token & 15;
    if (length === 15) for (let more = 255; more === 255;) length += more = block[from++];
    if (from > block.length) throw cutShort();
    let source = to - distance;
    if (distance === 0 || source < floor) throw new Error('LZ4 data points before its start');
    const end = to + length + LEAST_MATCH;
    if (end > output.length) throw new OutputTooLarge();
    if (length < SHORT_COPY) while (to < end) output[to++] = output[source++];
    // A match may overlap its own output, and then repeats it. Each copy doubles what there is to repeat.
    else
      for (; to < end; to = Math.min(end, 2 * to - source))
        output.copyWithin(to, source, Math.min(to, source + end - to));
  }
  return to;
}

class FrameReader {
  private at = 0;
  private size = 0;
  private output = new Uint8Array(0);

  constructor(
    private readonly input: Buffer,
    private readonly mostBytes: number,
  ) {}

  readAll(): Uint8Array {
    do {
      const magic = this.word();
      if (magic === FRAME_MAGIC) this.frame();
      else if (magic >>> 4 === SKIPPABLE_MAGIC >>> 4) this.take(this.word());
      else throw new Error('it has no LZ4 frame where one should start');
    } while (this.at < this.input.length);
    return this.output.subarray(0, this.size);
  }

  private take(length: number): Buffer {
    if (this.at + length > this.input.length) throw cutShort();
    return this.input.subarray(this.at, (this.at += length));
  }

  private word(): number {
    return this.take(4).readUInt32LE();
  }

  private verify(bytes: Uint8Array): void {
    if (this.word() !== xxhash32(bytes)) throw new Error('LZ4 data does not match its checksum');
  }

  private header(): { flags: number; blockBytes: number; contentBytes?: number } {
    const start = this.at;
    const [flags, sizes] = this.take(2);
    if (flags >> 6 !== 1) throw new Error('an LZ4 frame has an unknown version');
    if (flags & FLAGS.dictionary) throw new Error('an LZ4 frame needs a dictionary');
    const contentBytes = flags & FLAGS.size ? Number(this.take(8).readBigUInt64LE()) : undefined;
    const checksum = headerChecksum(this.input.subarray(start, this.at));
    if (this.take(1)[0] !== checksum) throw new Error('an LZ4 header does not match its checksum');
    return { flags, blockBytes: 2 ** (8 + 2 * ((sizes >> 4) & 7)), contentBytes };
  }

  private frame(): void {
    const { flags, blockBytes, contentBytes } = this.header();
    const start = this.size;
    for (let word; (word = this.word()) !== 0;) {
      const [block, isStored] = [this.take(word & 0x7fffffff), word >>> 31 === 1];
      if (flags & FLAGS.blockChecksums) this.verify(block);
      this.reserve(isStored ? block.length : Math.min(blockBytes, MOST_RATIO * block.length));
      if (isStored) this.append(block);
      else
        this.size = decodeBlock(block, this.output, this.size, flags & FLAGS.independent ? this.size : start);
    }
    if (flags & FLAGS.checksum) this.verify(this.output.subarray(start, this.size));
    if (contentBytes !== undefined && contentBytes !== this.size - start)
      throw new Error('an LZ4 frame is not as long as it says');
  }

  private append(bytes: Uint8Array): void {
    if (this.size + bytes.length > this.output.length) throw new OutputTooLarge();
    this.output.set(bytes, this.size);
    this.size += bytes.length;
  }

  private reserve(bytes: number): void {
    const needed = Math.min(this.size + bytes, this.mostBytes);
    if (needed <= this.output.length) return;
    const larger = new Uint8Array(Math.min(Math.max(needed, 4 * this.size), this.mostBytes));
    larger.set(this.output.subarray(0, this.size));
    this.output = larger;
  }
}

/** One frame or several, end to end. It throws OutputTooLarge past `mostBytes`. */
export function unlz4Frames(bytes: Uint8Array, mostBytes: number): Uint8Array {
  return new FrameReader(asBuffer(bytes), mostBytes).readAll();
}

export function unlz4Block(block: Uint8Array, mostBytes: number): Uint8Array {
  const output = new Uint8Array(mostBytes);
  return output.subarray(0, decodeBlock(block, output, 0, 0));
}

/** Hadoop writes runs of blocks. A run follows its unpacked length, and each block its packed one. */
export function unlz4Hadoop(bytes: Uint8Array, mostBytes: number): Uint8Array {
  const [input, output] = [asBuffer(bytes), new Uint8Array(mostBytes)];
  let [at, size] = [0, 0];
  while (at < input.length) {
    const end = size + input.readUInt32BE(at);
    for (at += 4; size < end;) {
      const blockEnd = at + 4 + input.readUInt32BE(at);
      if (blockEnd > input.length) throw cutShort();
      size = decodeBlock(input.subarray(at + 4, blockEnd), output, size, size);
      at = blockEnd;
    }
    if (size !== end) throw new OutputTooLarge();
  }
  return output.subarray(0, size);
}
