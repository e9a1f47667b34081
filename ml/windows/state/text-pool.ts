/*
 * The texts that a group's events hold, each stored once with the time of its latest event, and released when that has
 * aged. A text's code is its hash, plus 2^32 times a tag that tells apart those of one hash. So a code leads to its text
 * through the same table, and no list of codes has to grow or shrink.
 */
import { InputError } from '../../../core/errors.js';
import { PackedKey, packedText } from './key.js';
import { NO_RECORD, LARGEST_TAG, REMOVED } from './record-table.js';
import { Tables } from './tables.js';

const HASHES = 2 ** 32;

export class TextPool {
  readonly tables = new Tables(new Int32Array(LARGEST_TAG + 1).fill(1));

  /** For `codeOf`. Each column that is read at the same time needs its own. */
  newKey(): PackedKey {
    return new PackedKey(this.tables.prefetch);
  }

  /** The code of the text that `key` has read. */
  codeOf(key: PackedKey, timeMs: number): number {
    const table = this.tables.for(key.hash);
    let record = table.find(key);
    if (record === NO_RECORD) {
      let tag = 0;
      while (table.findTagged(key.hash, tag) !== NO_RECORD) tag++;
      if (tag > LARGEST_TAG)
        throw new InputError(`over ${tag} texts in a window have one hash. Aggregate their md5 instead.`);
      record = table.insert(key, tag);
      table.words[table.bodyOf(record)] = timeMs;
      table.oldestMs = Math.min(table.oldestMs, timeMs);
    } else if (timeMs > table.words[table.bodyOf(record)]) table.words[table.bodyOf(record)] = timeMs;
    return key.hash + HASHES * table.tagOf(record);
  }

  textOf(code: number): string | null {
    return Number.isNaN(code) ? null : this.bytesOf(code).toString();
  }

  /** UTF-8 sorts by code point. */
  readonly compare = (left: number, right: number): number =>
    left === right ? 0 : Buffer.compare(this.bytesOf(left), this.bytesOf(right));

  release(beforeMs: number, dueMs: number, words: number): void {
    this.tables.sweepDue(dueMs, words, (table) => {
      const times = table.words;
      table.sweep((body, tag) => {
        if (times[body] < beforeMs) return REMOVED;
        table.oldestMs = Math.min(table.oldestMs, times[body]);
        return tag;
      });
      return times.length;
    });
  }

  private bytesOf(code: number): Buffer {
    const hash = code | 0;
    const table = this.tables.for(hash);
    const record = table.findTagged(hash, (code - hash) / HASHES);
    if (record === NO_RECORD) throw new RangeError('a text was released while a window held it');
    return packedText(table.words.buffer, 8 * (record + 1));
  }
}
