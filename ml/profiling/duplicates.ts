/*
 * Finds rows that repeat an earlier one, by their hashes. The rows are put into buckets by hash, so equal rows meet in
 * one bucket, and each bucket can be searched alone, in bounded memory.
 */
import type { Partition } from '../columns/column.js';
import { HASH_WORDS, hashRows } from '../columns/row-hash.js';
import type { Range } from '../runner/shard.js';

/** A row's record is its hash, its partition, and its place there. */
const RECORD_WORDS = HASH_WORDS + 2;

/** Sorts records of `width` words into `count` lists, and keeps their order. */
function groupRecords(
  records: readonly Int32Array[],
  width: number,
  count: number,
  listOf: (record: Int32Array, at: number) => number,
): Int32Array[] {
  const sizes = new Int32Array(count);
  for (const each of records)
    for (let at = 0; at < each.length; at += width) sizes[listOf(each, at)] += width;
  const lists = Array.from(sizes, (size) => new Int32Array(size));
  sizes.fill(0);
  for (const each of records) {
    for (let at = 0; at < each.length; at += width) {
      const list = listOf(each, at);
      for (let word = 0; word < width; word++) lists[list][sizes[list]++] = each[at + word];
    }
  }
  return lists;
}

/** A set of hashes, open-addressed. It grows with the distinct rows, however often one is repeated. */
class HashSet {
  private slots = new Int32Array(HASH_WORDS << 10);
  private size = 0;

  /** False if it was there. The last word has its lowest bit set, so that no hash looks like an empty slot. */
  add(hashes: Int32Array, at: number): boolean {
    const { slots } = this;
    const last = hashes[at + 3] | 1;
    let slot = (hashes[at + 1] * HASH_WORDS) & (slots.length - 1);
    for (; slots[slot + 3] !== 0; slot = (slot + HASH_WORDS) & (slots.length - 1)) {
      const isSame = slots[slot + 3] === last && slots[slot + 2] === hashes[at + 2];
      if (isSame && slots[slot + 1] === hashes[at + 1] && slots[slot] === hashes[at]) return false;
    }
    for (let word = 0; word < 3; word++) slots[slot + word] = hashes[at + word];
    slots[slot + 3] = last;
    if (++this.size * HASH_WORDS * 1.5 > slots.length) {
      [this.slots, this.size] = [new Int32Array(slots.length * 2), 0];
      for (let old = 0; old < slots.length; old += HASH_WORDS) if (slots[old + 3] !== 0) this.add(slots, old);
    }
    return true;
  }
}

/** A record for each row of a partition that holds the columns to compare. */
export function rowRecords(partition: Partition): Int32Array {
  const hashes = hashRows(partition);
  const records = new Int32Array(partition.rows * RECORD_WORDS);
  for (let row = 0, at = 0; row < partition.rows; row++) {
    for (let word = 0; word < HASH_WORDS; word++) records[at++] = hashes[row * HASH_WORDS + word];
    records[at++] = partition.index;
    records[at++] = row;
  }
  return records;
}

export function intoBuckets(records: readonly Int32Array[], count: number): Int32Array[] {
  return groupRecords(records, RECORD_WORDS, count, (each, at) => (each[at] >>> 0) % count);
}

/** Searches one bucket, whose records it must be given in the rows' order. */
export class BucketSearch {
  private readonly seen = new HashSet();

  /** For each record that repeats one given earlier, a pair of its partition and its place there. */
  repeatsAmong(records: Int32Array): Int32Array {
    const { seen } = this;
    const found = new Int32Array((records.length / RECORD_WORDS) * 2);
    let size = 0;
    for (let at = 0; at < records.length; at += RECORD_WORDS) {
      if (seen.add(records, at)) continue;
      found[size++] = records[at + HASH_WORDS];
      found[size++] = records[at + HASH_WORDS + 1];
    }
    return found.slice(0, size);
  }
}

/** Sorts the pairs that `repeatsAmong` gave into one list for each partition of a range. */
export function repeatsByPartition(pairs: readonly Int32Array[], { first, end }: Range): Int32Array[] {
  return groupRecords(pairs, 2, end - first, (each, at) => each[at] - first);
}
