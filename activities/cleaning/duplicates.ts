/*
 * Drops repeated rows by a shuffle through the journal. Each group of partitions writes its rows' hashes into buckets.
 * Each bucket is then searched, and writes for each group the rows that repeat an earlier one. Both rounds spread.
 */
import pMap from 'p-map';
import { PARALLEL_CALLS } from '../../infra/object-store/object-store.js';
import { Frame } from '../../ml/frame/frame.js';
import type { ColumnStep } from '../../ml/plan/step.js';
import { BucketSearch, intoBuckets, repeatsByPartition } from '../../ml/profiling/duplicates.js';
import type { StepContext } from '../../runtime/context.js';
import type { Journal } from '../../runtime/journal.js';
import { spread } from '../../runtime/spread.js';
import { CorruptError } from '../../store/documents.js';
import type { PartitionGroups } from './partition-groups.js';

export class Duplicates {
  constructor(
    private readonly journal: Journal,
    private readonly groups: PartitionGroups,
    readonly keys: readonly string[],
  ) {}

  /** There are as many buckets as groups, so a bucket is about as large as a group. */
  async shuffle(group: number, records: readonly Int32Array[]): Promise<void> {
    const buckets = intoBuckets(records, this.groups.count);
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

  /** `frame`, which was shuffled, without its repeats. Loading a partition also fetches the repeats of its group. */
  without(frame: Frame): Frame {
    let loaded: { group: number; places: Int32Array[] } | undefined;
    const { source } = frame;
    const fetching = Frame.of({
      ...source,
      load: async (index, places) => {
        const group = this.groups.of(index);
        if (loaded?.group !== group) loaded = { group, places: await this.repeatsIn(group) };
        return source.load(index, places);
      },
    });
    const step: ColumnStep = {
      inputs: [],
      outputs: [],
      skipsRows: true,
      run: (_inputs, { partition, skip }) => {
        if (loaded?.group !== this.groups.of(partition))
          throw new TypeError('partitions were loaded out of turn');
        const places = loaded.places[partition - this.groups.range(loaded.group).first];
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
    const search = new BucketSearch();
    let repeats = 0;
    for (let group = 0; group < this.groups.count; group++) {
      signal.throwIfAborted();
      const found = search.repeatsAmong(await this.read(this.entry('hashes', group, bucket)));
      await this.journal.write(this.entry('repeats', group, bucket), found);
      repeats += found.length / 2;
    }
    return repeats;
  }

  /** For each partition of a group, pairs of that partition and a place in it. */
  private async repeatsIn(group: number): Promise<Int32Array[]> {
    const names = Array.from({ length: this.groups.count }, (_, bucket) =>
      this.entry('repeats', group, bucket),
    );
    const pairs = await pMap(names, (name) => this.read(name), { concurrency: PARALLEL_CALLS });
    return repeatsByPartition(pairs, this.groups.range(group));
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
