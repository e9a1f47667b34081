/*
 * Records by key, with no object for any of them. They lie end to end in one array of words, and an open-addressed
 * table points into it. A record is a header (the key's hash, the key's size and a tag), the key, and a body whose size
 * follows from the tag. One that outgrows its place moves to the end, and compacting closes the gaps. Its users spread
 * their keys over many such tables, so that none takes long to compact.
 */
import { SetupError } from '../../../core/errors.js';
import type { PackedKey } from './key.js';
import type { SnapshotReader, SnapshotWriter } from './snapshot.js';

export const TABLES = 64;
export const tableOf = (hash: number): number => hash >>> 26;

/** No record starts at the first word, so this stands for none. */
export const NO_RECORD = 0;
export const LARGEST_TAG = 0x7f;
/** What a sweep's visitor gives in place of a tag. */
export const REMOVED = -1;
const MOVED = 0x80;
const HEADROOM = 1.25;
const FULLEST = 0.7;
/** 2 GB. An index of a half word must fit in 31 bits, and Node 20 allows no buffer over 4 GB. */
const MOST_WORDS = 2 ** 28;
/** A slot has its record's place, and above that four bits of the hash, which spare most looks at other keys' records. */
const PLACE = MOST_WORDS - 1;
const markOf = (hash: number): number => (hash << 6) & ~PLACE;
/** The table itself, and the objects behind its three arrays. */
const OBJECT_BYTES = 700;

export function wordsFor(count: number): Float64Array {
  if (count <= MOST_WORDS) return new Float64Array(count);
  throw new SetupError(
    "one part of the windows' state has outgrown 2 GB, the most that it can hold. Shorten the longest window, or go by a finer key.",
  );
}

export class RecordTable {
  words: Float64Array = new Float64Array(1);
  count = 0;
  /** No record holds a time before this. The table's user keeps it so. */
  oldestMs = Infinity;
  private ints: Int32Array = new Int32Array(this.words.buffer);
  private slots = new Int32Array(4);
  private used = 1;

  /** `bodyWords` is by tag. */
  constructor(private readonly bodyWords: Int32Array) {}

  get bytes(): number {
    return OBJECT_BYTES + this.words.byteLength + this.slots.byteLength;
  }

  tagOf(record: number): number {
    return this.ints[2 * record + 1] & LARGEST_TAG;
  }

  bodyOf(record: number): number {
    return record + 1 + (this.ints[2 * record + 1] >> 8);
  }

  find(key: PackedKey): number {
    const { slots, ints } = this;
    const { hash, words, ints: wanted, start } = key;
    const mark = markOf(hash);
    const mask = slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const record = slots[slot] & PLACE;
      if (record === NO_RECORD) return NO_RECORD;
      if ((slots[slot] & ~PLACE) !== mark) continue;
      if (ints[2 * record] !== hash || ints[2 * record + 1] >> 8 !== words) continue;
      let at = 0;
      while (at < 2 * words && ints[2 * record + 2 + at] === wanted[start + at]) at++;
      if (at === 2 * words) return record;
    }
  }

  firstSlotOf(hash: number): number {
    return this.slots[hash & (this.slots.length - 1)];
  }

  /** Where the hash's record probably is, going by the slots alone. */
  likelyRecordOf(hash: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    while (slots[slot] !== NO_RECORD && (slots[slot] & ~PLACE) !== markOf(hash)) slot = (slot + 1) & mask;
    return slots[slot] & PLACE;
  }

  /** Reads the record's first three cache lines. */
  touch(record: number): number {
    const { ints } = this;
    const last = ints.length - 1;
    return ints[2 * record] ^ ints[Math.min(2 * record + 16, last)] ^ ints[Math.min(2 * record + 32, last)];
  }

  findTagged(hash: number, tag: number): number {
    const { slots, ints } = this;
    const mask = slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const record = slots[slot] & PLACE;
      if (record === NO_RECORD || (ints[2 * record] === hash && this.tagOf(record) === tag)) return record;
    }
  }

  /** For a key that is not there. Any record may move. */
  insert(key: PackedKey, tag: number): number {
    const size = 1 + key.words + this.bodyWords[tag];
    if (this.used + size > this.words.length || this.count + 1 > FULLEST * this.slots.length)
      this.compact(size);
    const { ints, used: record } = this;
    ints[2 * record] = key.hash;
    ints[2 * record + 1] = (key.words << 8) | tag;
    for (let at = 0; at < 2 * key.words; at++) ints[2 * record + 2 + at] = key.ints[key.start + at];
    this.used += size;
    this.count++;
    this.point(key.hash, NO_RECORD, record);
    return record;
  }

  /** Gives the record's new place. It keeps as much of its body as fits. Any record may move. */
  retag(key: PackedKey, found: number, tag: number): number {
    const before = 1 + key.words + this.bodyWords[this.tagOf(found)];
    const size = 1 + key.words + this.bodyWords[tag];
    let record = found;
    if (size !== before) {
      if (this.used + size > this.words.length) {
        this.compact(size);
        record = this.find(key);
      }
      const { ints, used } = this;
      for (let at = 0; at < 2 * Math.min(before, size); at++) ints[2 * used + at] = ints[2 * record + at];
      ints[2 * record + 1] |= MOVED;
      this.point(key.hash, record, used);
      record = used;
      this.used += size;
    }
    this.ints[2 * record + 1] = (key.words << 8) | tag;
    return record;
  }

  /** `visit` may rewrite a record's body. It gives the new tag, whose body is no larger, or REMOVED. */
  sweep(visit: (body: number, tag: number) => number): void {
    this.compact(0, visit);
  }

  save(writer: SnapshotWriter): void {
    writer.numbers(this.oldestMs, this.used);
    writer.words(this.words.subarray(0, this.used));
  }

  load(reader: SnapshotReader): void {
    this.oldestMs = reader.number();
    this.used = reader.number();
    this.resize(Math.ceil(HEADROOM * this.used), 0);
    reader.words(this.words.subarray(0, this.used));
    this.compact(0);
  }

  private point(hash: number, from: number, to: number): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    while ((slots[slot] & PLACE) !== from) slot = (slot + 1) & mask;
    slots[slot] = markOf(hash) | to;
  }

  private resize(length: number, kept: number): void {
    const words = wordsFor(length);
    // As ints, since a key's bytes may spell a NaN, whose bits could change.
    const ints = new Int32Array(words.buffer);
    ints.set(this.ints.subarray(0, 2 * kept));
    this.words = words;
    this.ints = ints;
  }

  /** Leaves room for one more record, of `more` words. */
  private compact(more: number, visit?: (body: number, tag: number) => number): void {
    const { ints, bodyWords, used } = this;
    let to = 1;
    let count = 0;
    // Records that move by the same distance are copied together.
    let run = 1;
    let runTo = 1;
    for (let record = 1; record < used;) {
      const header = ints[2 * record + 1];
      const body = record + 1 + (header >> 8);
      const tag = header & LARGEST_TAG;
      const next = body + bodyWords[tag];
      const kept = header & MOVED ? REMOVED : visit ? visit(body, tag) : tag;
      let end = record;
      if (kept !== REMOVED) {
        ints[2 * record + 1] = header - tag + kept;
        end = body + bodyWords[kept];
        to += end - record;
        count++;
      }
      if (end !== next || next === used) {
        if (runTo !== run && end > run) ints.copyWithin(2 * runTo, 2 * run, 2 * end);
        run = next;
        runTo = to;
      }
      record = next;
    }
    this.used = to;
    this.count = count;
    this.index();
    const wanted = Math.ceil(HEADROOM * (to + more));
    const { length } = this.words;
    if (length < (to + more + wanted) / 2 || length > 1.1 * wanted) this.resize(wanted, to);
  }

  private index(): void {
    const { ints, bodyWords, used } = this;
    // With some to spare, or a table at its limit would be indexed again for each new key.
    const length = 2 ** Math.ceil(Math.log2((1.1 * this.count + 2) / FULLEST));
    this.slots = length === this.slots.length ? this.slots.fill(NO_RECORD) : new Int32Array(length);
    for (let record = 1; record < used; record = this.bodyOf(record) + bodyWords[this.tagOf(record)])
      this.point(ints[2 * record], NO_RECORD, record);
  }
}
