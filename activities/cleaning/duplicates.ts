/*
 * Finds repeated rows in bounded memory, by a shuffle through the journal. Each group of partitions deals its rows'
 * hashes into buckets, so equal rows meet in one bucket. Each bucket is searched alone, and hands each group the rows
 * that repeat an earlier one. Both rounds spread over workers.
 */
import pMap from 'p-map';
import { PARALLEL_CALLS } from '../../infra/object-store/object-store.js';
import type { Partition } from '../../ml/columns/column.js';
import { HASH_WORDS, hashRows } from '../../ml/columns/row-hash.js';
import { Frame } from '../../ml/frame/frame.js';
import type { ColumnStep } from '../../ml/plan/step.js';
import type { StepContext } from '../../runtime/context.js';
import type { Journal } from '../../runtime/journal.js';
import { spread } from '../../runtime/spread.js';
import { CorruptError } from '../../store/documents.js';
import type { Groups } from './partition-groups.js';

/** A row's record is its hash, its partition, and its place there. */
const RECORD_WORDS = HASH_WORDS + 2;

/** Sorts records of `width` words into `count` lists, and keeps their order. */
function deal(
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
class Seen {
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

export class Duplicates {
  constructor(
    private readonly journal: Journal,
    private readonly groups: Groups,
    readonly keys: readonly string[],
  ) {}

  /** For the rows of a partition that the earlier rules have left, in the key columns. */
  recordsOf(partition: Partition): Int32Array {
    const hashes = hashRows(partition);
    const records = new Int32Array(partition.rows * RECORD_WORDS);
    for (let row = 0, at = 0; row < partition.rows; row++) {
      for (let word = 0; word < HASH_WORDS; word++) records[at++] = hashes[row * HASH_WORDS + word];
      records[at++] = partition.index;
      records[at++] = row;
    }
    return records;
  }

  /** There are as many buckets as groups, so a bucket is about as large as a group. */
  async shuffle(group: number, records: readonly Int32Array[]): Promise<void> {
    const { count } = this.groups;
    const buckets = deal(records, RECORD_WORDS, count, (each, at) => (each[at] >>> 0) % count);
    const write = (hashes: Int32Array, bucket: number): Promise<void> =>
      this.journal.write(this.entry('hashes', group, bucket), hashes);
    await pMap(buckets, write, { concurrency: PARALLEL_CALLS });
  }

  /** Once every group is shuffled. Gives the number of rows that repeat an earlier one. */
  async search(context: StepContext): Promise<number> {
    const { id, count, bytes } = this.groups;
    const parts = await spread(context, {
      name: `repeats-${id}`,
      count,
      bytes,
      run: async ({ first, end }) => {
        let repeats = 0;
        for (let bucket = first; bucket < end; bucket++) {
          context.report(`looking for duplicates, part ${bucket + 1} of ${count}`);
          repeats += await this.searchBucket(bucket, context.signal);
        }
        return repeats;
      },
    });
    return parts.reduce((sum, repeats) => sum + repeats, 0);
  }

  /** `frame` is the one that was shuffled. The result's source fetches what its last step needs for each partition. */
  without(frame: Frame): Frame {
    let held: { group: number; places: Int32Array[] } | undefined;
    const { source } = frame;
    const fetching = Frame.of({
      ...source,
      load: async (index, places) => {
        const group = this.groups.of(index);
        if (held?.group !== group) held = { group, places: await this.repeatsIn(group) };
        return source.load(index, places);
      },
    });
    const step: ColumnStep = {
      inputs: [],
      outputs: [],
      skipsRows: true,
      run: (_inputs, { partition, skip }) => {
        if (held?.group !== this.groups.of(partition))
          throw new TypeError('partitions were loaded out of turn');
        const places = held.places[partition - this.groups.range(held.group).first];
        for (let at = 1; at < places.length; at += 2) skip(places[at], 'it repeats an earlier row.');
        return [];
      },
    };
    const operations = [...frame.operations, { op: 'transform', by: { plan: () => [step] } } as const];
    return operations.reduce(
      (soFar, operation) => soFar.with(operation),
      fetching.withExecution(frame.execution),
    );
  }

  private async searchBucket(bucket: number, signal: AbortSignal): Promise<number> {
    const seen = new Seen();
    let repeats = 0;
    for (let group = 0; group < this.groups.count; group++) {
      signal.throwIfAborted();
      const records = await this.read(this.entry('hashes', group, bucket));
      const found = new Int32Array((records.length / RECORD_WORDS) * 2);
      let size = 0;
      for (let at = 0; at < records.length; at += RECORD_WORDS) {
        if (seen.add(records, at)) continue;
        found[size++] = records[at + HASH_WORDS];
        found[size++] = records[at + HASH_WORDS + 1];
      }
      await this.journal.write(this.entry('repeats', group, bucket), found.slice(0, size));
      repeats += size / 2;
    }
    return repeats;
  }

  /** For each partition of a group, pairs of that partition and a place in it. */
  private async repeatsIn(group: number): Promise<Int32Array[]> {
    const names = Array.from({ length: this.groups.count }, (_, bucket) =>
      this.entry('repeats', group, bucket),
    );
    const pairs = await pMap(names, (name) => this.read(name), { concurrency: PARALLEL_CALLS });
    const { first, end } = this.groups.range(group);
    return deal(pairs, 2, end - first, (each, at) => each[at] - first);
  }

  private entry(kind: string, group: number, bucket: number): string {
    return `shuffle-${this.groups.id}-${kind}-${group}-${bucket}`;
  }

  private async read(name: string): Promise<Int32Array> {
    const found = await this.journal.read(name);
    if (found) return found.value as Int32Array;
    throw new CorruptError(
      `the checkpoint ${name} is missing or damaged. Retry the run: it will be made anew.`,
    );
  }
}
