import type { Range } from '../../ml/runner/shard.js';
import type { Dataset } from '../../store/datasets/datasets.js';

/** Their hashes take 50 MB. */
const MOST_ROWS = 2 ** 21;
/** Smaller data still has this many groups, so that its work can be spread. */
const FEWEST_GROUPS = 8;

/** Runs of a dataset's partitions, which are the items of cleaning's work. They depend on the data alone. */
export class PartitionGroups {
  readonly count: number;
  readonly bytes: number;
  /** The id of the dataset that is cleaned. */
  readonly from: string;
  private readonly size: number;

  /** `id` is that of the dataset that cleaning will make. */
  constructor(
    readonly id: string,
    { id: from, rows, bytes }: Dataset,
    private readonly partitions: number,
  ) {
    this.size = Math.ceil(partitions / Math.max(FEWEST_GROUPS, rows / MOST_ROWS));
    this.count = Math.ceil(partitions / this.size);
    this.bytes = bytes;
    this.from = from;
  }

  of(partition: number): number {
    return Math.floor(partition / this.size);
  }

  range(group: number): Range {
    return { first: group * this.size, end: Math.min(this.partitions, (group + 1) * this.size) };
  }
}
