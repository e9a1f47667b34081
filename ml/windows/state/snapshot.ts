/*
 * A snapshot is one run of bytes, however it is cut into chunks: doubles and tables as they lie in memory, and then the
 * SHA-256 of them all. It starts with its format's version, and the SHA-256 of its plan's id.
 */
import { createHash } from 'node:crypto';
import { InputError } from '../../../core/errors.js';

/** Raise it with any change to a key's bytes or hash, or to the layout of a record. */
const VERSION = 1;
const DIGEST_BYTES = 32;
const SMALLEST_CHUNK = 2 ** 12;
const LARGEST_CHUNK = 2 ** 23;

const bytesOf = (words: Float64Array): Uint8Array =>
  new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
const digestOf = (planId: string): Buffer => createHash('sha256').update(planId).digest();

export class SnapshotWriter {
  private readonly chunks: Uint8Array[] = [];
  private chunk = new Uint8Array(SMALLEST_CHUNK);
  private used = 0;

  constructor(planId: string) {
    this.numbers(VERSION);
    this.write(digestOf(planId));
  }

  numbers(...values: number[]): void {
    this.words(Float64Array.from(values));
  }

  words(words: Float64Array): void {
    this.write(bytesOf(words));
  }

  finish(): Uint8Array[] {
    const chunks = [...this.chunks, this.chunk.slice(0, this.used)];
    const hash = createHash('sha256');
    for (const chunk of chunks) hash.update(chunk);
    return [...chunks, new Uint8Array(hash.digest())];
  }

  private write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      if (this.used === this.chunk.length) {
        this.chunks.push(this.chunk);
        this.chunk = new Uint8Array(Math.min(4 * this.used, LARGEST_CHUNK));
        this.used = 0;
      }
      const part = bytes.subarray(at, at + this.chunk.length - this.used);
      this.chunk.set(part, this.used);
      this.used += part.length;
      at += part.length;
    }
  }
}

const unusable = (why: string): InputError =>
  new InputError(`the snapshot of the windows' state ${why}. Build the state again from the events.`);

export class SnapshotReader {
  private chunk = 0;
  private at = 0;
  private readonly one = new Float64Array(1);

  /** Checks the whole snapshot first, so whatever is read from it afterwards is what was written. */
  constructor(
    planId: string,
    private readonly chunks: readonly Uint8Array[],
  ) {
    const size = chunks.reduce((sum, { length }) => sum + length, 0);
    if (size < 8 + 2 * DIGEST_BYTES) throw unusable('is cut short');
    const hash = createHash('sha256');
    this.take(size - DIGEST_BYTES, (part) => hash.update(part));
    if (!hash.digest().equals(this.read(new Uint8Array(DIGEST_BYTES)))) throw unusable('is damaged');
    this.chunk = this.at = 0;
    const version = this.number();
    if (version !== VERSION) throw unusable(`has format ${version}, and this release reads ${VERSION}`);
    if (!digestOf(planId).equals(this.read(new Uint8Array(DIGEST_BYTES))))
      throw unusable('is of other windows');
  }

  number(): number {
    this.words(this.one);
    return this.one[0];
  }

  words(target: Float64Array): void {
    this.read(bytesOf(target));
  }

  private read(target: Uint8Array): Uint8Array {
    this.take(target.length, (part, offset) => target.set(part, offset));
    return target;
  }

  private take(size: number, use: (part: Uint8Array, offset: number) => unknown): void {
    for (let done = 0; done < size;) {
      const chunk = this.chunks[this.chunk];
      const part = chunk.subarray(this.at, this.at + size - done);
      use(part, done);
      done += part.length;
      this.at += part.length;
      if (this.at === chunk.length) [this.chunk, this.at] = [this.chunk + 1, 0];
    }
  }
}
