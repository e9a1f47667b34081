/*
 * Checks the claim that a log is partitioned by a column, with no knowledge of the partitioner: it remembers where
 * recent keys were seen, in the partitions that are followed and in samples of the rest.
 */
import { quote, quoteAll, SetupError } from '../../core/errors.js';
import { namesOf } from '../../ml/columns/schema.js';
import { valueReader } from '../../ml/columns/values.js';
import { matchName } from '../../ml/spelling/names.js';
import type { WindowEvents, WindowPlan } from '../../ml/windows/plan.js';
import { readableRows, type EventLog } from './event-log.js';

/** In each of two generations. */
const MOST_KEYS = 100_000;
const SAMPLE_EVENTS = 1000;
const SAMPLE_EVERY_MS = 3000;

/** The column's place in the first group's key. */
function placeIn({ groups }: WindowPlan, column: string): number {
  const places = groups.map(({ key, windows }) => {
    const names = namesOf(key);
    const name = matchName(column, names);
    if (name !== undefined) return names.indexOf(name);
    throw new SetupError(
      `--keyed-by ${quote(column)} must be in every window's key, but ${quote(windows[0].field.name)} goes by ${quoteAll(names)}. Leave out --keyed-by, so that each scorer follows every partition.`,
    );
  });
  return places[0];
}

export class KeyCheck {
  private readonly place: number;
  private recent = new Map<unknown, number>();
  private older = new Map<unknown, number>();
  private readonly sampledTo = new Map<number, number>();
  private sampling?: { at: number; done: Promise<void> };

  constructor(
    private readonly log: EventLog,
    private readonly plan: WindowPlan,
    private readonly column: string,
  ) {
    this.place = placeIn(plan, column);
  }

  inspect(partition: number, { count, groups }: WindowEvents): void {
    const read = valueReader(groups[0].key[this.place], this.plan.groups[0].key[this.place]);
    for (let row = 0; row < count; row++) {
      const value = read(row);
      if (value === null) continue;
      const key = value instanceof Date ? value.toISOString() : value;
      const known = this.recent.get(key);
      if (known === partition) continue;
      const other = known ?? this.older.get(key) ?? partition;
      if (other !== partition) {
        throw new SetupError(
          `${quote(this.log.name)} is not keyed by ${quote(this.column)}: the key ${quote(key)} is in partitions ${Math.min(other, partition)} and ${Math.max(other, partition)}, so its windows would lack events. Leave out --keyed-by, or send each key to one partition.`,
        );
      }
      if (this.recent.set(key, partition).size > MOST_KEYS)
        [this.older, this.recent] = [this.recent, new Map<unknown, number>()];
    }
  }

  /** Looks at the latest events of the partitions that are not followed, unless it has just done so. */
  sampleBeyond(followed: readonly number[]): Promise<void> {
    if (!this.sampling || performance.now() - this.sampling.at > SAMPLE_EVERY_MS)
      this.sampling = { at: performance.now(), done: this.sample(followed) };
    return this.sampling.done;
  }

  private async sample(followed: readonly number[]): Promise<void> {
    for (const { partition, first, end } of await this.log.spans()) {
      const from = Math.max(first, end - SAMPLE_EVENTS, this.sampledTo.get(partition) ?? 0);
      if (followed.includes(partition) || from >= end) continue;
      const events = await this.log.sample({ partition, first: from, end }, SAMPLE_EVENTS);
      this.inspect(partition, this.plan.ofRows(readableRows(events)));
      this.sampledTo.set(partition, end);
    }
  }
}
