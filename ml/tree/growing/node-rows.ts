/*
 * Which rows are in which node of a growing tree. Their entries (see kernels/histogram.ts) are kept in one list, where
 * each node has a range. A split divides its node's range between the two children, and keeps the rows' order in each.
 *
 * The root is node 0, and each split makes the next two nodes. So the log of splits is all that a worker needs, be it
 * one split behind or starting afresh.
 */
import { ROW_MASK, type BinTable } from '../../kernels/histogram.js';
import { binCount, type Binning } from '../binning/binning.js';
import type { SplitRule } from '../splitting/split-search.js';
import type { Bag } from './bag.js';

/** The log is one flat array, since it crosses to every worker in every pass. */
export function logRecord(node: number, { feature, lastLeftBin, goesLeft }: SplitRule): number[] {
  return [node, feature, lastLeftBin, goesLeft.length, ...goesLeft];
}

const RECORD_HEAD = 4;

/** A tree as far as it has grown. */
export interface TreeLog {
  /** Tells trees apart: the same number always comes with the same bag, and with a part of the same log. */
  readonly tree: number;
  readonly bag: Bag;
  readonly log: Int32Array;
}

export class NodeRows {
  private readonly entries: Int32Array;
  private starts: number[] = [];
  private ends: number[] = [];
  private tree = -1;
  private followed = 0;

  constructor(rowCount: number) {
    if (rowCount > ROW_MASK) throw new RangeError(`a partition of ${rowCount} rows is too long for a tree`);
    this.entries = new Int32Array(rowCount);
  }

  /** A node's entries, by rising row. One that is split has none left. */
  of(node: number): Int32Array {
    return this.entries.subarray(this.starts[node], this.ends[node]);
  }

  /** Catches up with the log. A fit that resumes from a checkpoint may also go back in it. */
  follow({ tree, bag, log }: TreeLog, table: BinTable, binning: Binning): void {
    if (tree !== this.tree || log.length < this.followed) {
      this.starts = [0];
      this.ends = [bag(this.entries)];
      this.tree = tree;
      this.followed = 0;
    }
    while (this.followed < log.length) {
      const [node, feature] = [log[this.followed], log[this.followed + 1]];
      const categoriesAt = this.followed + RECORD_HEAD;
      const end = categoriesAt + log[this.followed + 3];
      let middle = this.starts[node];
      if (middle < this.ends[node]) {
        const sides = new Uint8Array(binCount(binning, feature));
        if (end > categoriesAt) sides.set(log.subarray(categoriesAt, end));
        else sides.fill(1, 0, log[this.followed + 2] + 1);
        middle += table.split(this.of(node), feature, sides);
      }
      this.starts.push(this.starts[node], middle);
      this.ends.push(middle, this.ends[node]);
      this.ends[node] = this.starts[node];
      this.followed = end;
    }
  }
}
