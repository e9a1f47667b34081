/*
 * Test rows that are also training rows. A model can learn those by heart, which inflates its metrics.
 *
 * A sample of the test rows is looked up among all training rows, by hash. Where columns have few values, rows are
 * equal by chance, and that does no harm. To measure chance, decoys are looked up too: rows whose values come each
 * from another row of the sample. They have no label, since a true label follows from the inputs. Most training rows
 * are ruled out by one column, so the others are seldom hashed.
 */
import type { Partition } from '../columns/column.js';
import { HASH_WORDS, hashRows } from '../columns/row-hash.js';
import { take } from '../columns/take.js';
import type { Frame } from '../frame/frame.js';
import { randomStream, uniformAt } from '../random.js';
import type { Range } from '../runner/shard.js';

export interface Overlap {
  /** Of the test rows, those that are training rows too. */
  readonly share: number;
  /** The part of that share which chance does not explain. */
  readonly excess: number;
}

/** A row with more copies is a common case, not a record that was repeated. */
const MOST_COPIES = 50;
const MOST_PROBES = 32;
const FEWEST_REPEATED = 3;

/** 52 bits of each row's hash. */
function keysOf(partition: Partition): Float64Array {
  const hashes = hashRows(partition);
  return new Float64Array(partition.rows).map(
    (_, row) => hashes[row * HASH_WORDS] * 2 ** 20 + (hashes[row * HASH_WORDS + 1] >>> 12),
  );
}

function takeRows({ index, columns }: Partition, places: (column: number) => Int32Array): Partition {
  const taken = columns.map((column, i) => take(column, places(i)));
  return { index, rows: taken[0].length, columns: taken };
}

function firstColumns(partition: Partition, count: number): Partition {
  return { ...partition, columns: partition.columns.slice(0, count) };
}

/** The column with the most different values in the sample, and their keys. */
function probeOf({ index, rows, columns }: Partition): { place: number; keys: Set<number> } {
  return columns
    .slice(0, MOST_PROBES)
    .map((column, place) => ({ place, keys: new Set(keysOf({ index, rows, columns: [column] })) }))
    .reduce((best, next) => (next.keys.size > best.keys.size ? next : best));
}

async function countCopies(
  training: Frame,
  range: Range,
  probe: ReturnType<typeof probeOf>,
  wanted: ReadonlySet<number>,
  inputCount: number,
): Promise<Map<number, number>> {
  const copies = new Map<number, number>();
  for await (const probed of training.partitions([training.columns[probe.place]], range)) {
    const keys = keysOf(probed);
    const candidates = new Int32Array(probed.rows)
      .map((_, row) => row)
      .filter((row) => probe.keys.has(keys[row]));
    if (candidates.length === 0) continue;
    for await (const partition of training.partitions(training.columns, {
      first: probed.index,
      end: probed.index + 1,
    })) {
      const rows = takeRows(partition, () => candidates);
      const forms = inputCount < rows.columns.length ? [rows, firstColumns(rows, inputCount)] : [rows];
      for (const keys of forms.map(keysOf))
        for (const key of keys) if (wanted.has(key)) copies.set(key, (copies.get(key) ?? 0) + 1);
    }
  }
  return copies;
}

export class OverlapSearch {
  private readonly probe: ReturnType<typeof probeOf>;
  private readonly own: readonly number[];
  private readonly decoys: readonly number[];

  /** `sample` holds test rows. Its first `inputCount` columns are the model's inputs, which are all that a decoy has. */
  constructor(
    sample: Partition,
    private readonly inputCount: number,
  ) {
    const { rows } = sample;
    const inputs = firstColumns(sample, inputCount);
    this.probe = probeOf(inputs);
    const decoyPlaces = (column: number): Int32Array => {
      const stream = randomStream(0, column);
      return new Int32Array(rows).map((_, row) =>
        column === this.probe.place ? row : uniformAt(stream, row) * rows,
      );
    };
    const origins = keysOf(inputs);
    this.own = [...keysOf(sample)];
    this.decoys = [...keysOf(takeRows(inputs, decoyPlaces))].filter((key, row) => key !== origins[row]);
  }

  /** The copies of each sampled row and decoy, by its hash, in a range of `training`, which has the sample's columns. */
  copiesIn(training: Frame, range: Range): Promise<Map<number, number>> {
    return countCopies(training, range, this.probe, new Set([...this.own, ...this.decoys]), this.inputCount);
  }

  /** `parts` are the copies in ranges that cover the training rows once. */
  overlap(parts: readonly ReadonlyMap<number, number>[]): Overlap {
    const { own, decoys } = this;
    const copiesOf = (key: number): number => parts.reduce((sum, copies) => sum + (copies.get(key) ?? 0), 0);
    const repeated = own.filter((key) => copiesOf(key) > 0);
    const suspects = repeated.filter((key) => copiesOf(key) <= MOST_COPIES).length;
    const byChance = decoys.filter((key) => copiesOf(key) > 0).length / Math.max(1, decoys.length);
    return {
      share: repeated.length / own.length,
      excess: suspects < FEWEST_REPEATED ? 0 : Math.max(0, suspects / own.length - byChance),
    };
  }
}
