import type { Column } from '../../columns/column.js';
import type { WindowEvents, WindowPlan } from '../plan.js';
import { GroupState } from './group-state.js';
import { SnapshotReader, SnapshotWriter } from './snapshot.js';

/** The events that windows may still need, in memory. Its answers do not depend on the order in which they were added. */
export class WindowState {
  private readonly groups: readonly GroupState[];

  constructor(readonly plan: WindowPlan) {
    this.groups = plan.groups.map((group) => new GroupState(group));
  }

  /** Throws an InputError if the chunks are damaged, of another format, or of other windows. They may be cut anywhere. */
  static restore(plan: WindowPlan, chunks: readonly Uint8Array[]): WindowState {
    const reader = new SnapshotReader(plan.id, chunks);
    const state = new WindowState(plan);
    for (const group of state.groups) group.load(reader);
    return state;
  }

  /** An event before this time may have short windows. -Infinity until something is dropped. */
  get completeFromMs(): number {
    return Math.max(...this.groups.map((group) => group.completeFromMs));
  }

  /** Of all groups together. */
  get keys(): number {
    return this.groups.reduce((sum, group) => sum + group.keys, 0);
  }

  /** Those of the group that holds the most, so an event counts once however many keys it has. */
  get events(): number {
    return Math.max(...this.groups.map((group) => group.events));
  }

  /** The memory that it takes, with its spare room. */
  get bytes(): number {
    return this.groups.reduce((sum, group) => sum + group.bytes, 0);
  }

  /** Leaves out the rows that have a 1 in `skip`. */
  add({ times, groups }: WindowEvents, skip?: Uint8Array): void {
    this.groups.forEach((group, at) => group.add(times, groups[at], skip));
  }

  /** In the order of the plan's fields. It makes no difference whether the events themselves were added yet. */
  windowsOf({ times, groups }: WindowEvents): Column[] {
    return this.groups.flatMap((group, at) => group.windowsOf(times, groups[at]));
  }

  /**
   * Gives up what no event from this time on can need. Each call frees a part of that, in proportion to what was added
   * since the last, so call it after each batch. An event may stay in memory a quarter longer than its windows reach.
   */
  dropBefore(clockMs: number): void {
    for (const group of this.groups) group.dropBefore(clockMs);
  }

  /** A copy, in chunks of at most 8 MB. */
  snapshot(): Uint8Array[] {
    const writer = new SnapshotWriter(this.plan.id);
    for (const group of this.groups) group.save(writer);
    return writer.finish();
  }
}
