/*
 * What a tile of rows (see growing/tiles.ts) keeps while boosting: its bins, and each row's margin under the trees
 * so far.
 */
import { ROW_MASK, type BinTable, type Targets } from '../../kernels/histogram.js';
import type { Binned } from '../binning/binned.js';
import type { Binning } from '../binning/binning.js';
import { everyRow, type Bag } from '../growing/bag.js';
import { concatInts } from '../growing/grower.js';
import { NodeRows } from '../growing/node-rows.js';
import type { Tile } from '../growing/tiles.js';
import { LOSSES, type LossType } from '../model/losses.js';
import { NEGATIVE_GRADIENTS } from './gradients.js';

/** The finished trees, from which margins can be rebuilt. They cross to every worker in every pass, so they are flat. */
export interface BoostingHistory {
  /** The trees' splits, as `logRecord` writes them. Tree `t` has those from `logStarts[t]` up to `logStarts[t + 1]`. */
  readonly logs: Int32Array;
  readonly logStarts: Int32Array;
  /** What each node adds to its rows' margins, which is 0 but for leaves. */
  readonly steps: Float64Array;
  readonly stepStarts: Int32Array;
}

export const NO_HISTORY: BoostingHistory = {
  logs: new Int32Array(0),
  logStarts: Int32Array.of(0),
  steps: new Float64Array(0),
  stepStarts: Int32Array.of(0),
};

export function withTree(
  history: BoostingHistory,
  log: Int32Array,
  ownSteps: readonly number[],
): BoostingHistory {
  const logs = concatInts(history.logs, log);
  const steps = new Float64Array(history.steps.length + ownSteps.length);
  steps.set(history.steps);
  steps.set(ownSteps, history.steps.length);
  return {
    logs,
    logStarts: concatInts(history.logStarts, [logs.length]),
    steps,
    stepStarts: concatInts(history.stepStarts, [steps.length]),
  };
}

export function treeCount({ logStarts }: BoostingHistory): number {
  return logStarts.length - 1;
}

function logOf({ logs, logStarts }: BoostingHistory, tree: number): Int32Array {
  return logs.subarray(logStarts[tree], logStarts[tree + 1]);
}

function stepsOf({ steps, stepStarts }: BoostingHistory, tree: number): Float64Array {
  return steps.subarray(stepStarts[tree], stepStarts[tree + 1]);
}

function sumOfSquares(labels: Float64Array, entries: Int32Array): number {
  let sum = 0;
  for (let i = 0; i < entries.length; i++) {
    const label = labels[entries[i] & ROW_MASK];
    sum += label * label;
  }
  return sum;
}

function addToRows(margins: Float64Array, entries: Int32Array, step: number): void {
  for (let i = 0; i < entries.length; i++) margins[entries[i] & ROW_MASK] += step;
}

export interface TotalLoss {
  readonly error: number;
  readonly weight: number;
}

export class BoostedRows {
  readonly binned: Binned;
  readonly firstRow: number;
  /** For the growing tree. */
  readonly nodeRows: NodeRows;
  /** For finished trees, which move the margins of the rows that were not drawn too. */
  private readonly allRows: NodeRows;
  private readonly targets: Float64Array;
  private readonly weights?: Float64Array;
  private readonly margins: Float64Array;
  /** Negative, as the next tree is fitted to them. */
  private readonly gradients: Float64Array;
  /** The number of trees in the margins, and in those from which the gradients were taken. */
  private applied = 0;
  private gradientsAt = 0;

  constructor(
    { binned, firstRow, labels, weights }: Tile,
    private readonly lossType: LossType,
    bag: Bag,
  ) {
    this.binned = binned;
    this.firstRow = firstRow;
    this.nodeRows = new NodeRows(labels.length);
    this.allRows = bag === everyRow ? this.nodeRows : new NodeRows(labels.length);
    this.targets = LOSSES[lossType].targets(labels);
    this.weights = weights;
    this.margins = new Float64Array(labels.length);
    this.gradients = new Float64Array(labels.length);
  }

  /** Brings the margins to the first `count` trees. A fit that resumes from a checkpoint may also go back. */
  catchUp(history: BoostingHistory, table: BinTable, binning: Binning, count = treeCount(history)): void {
    if (count < this.applied) {
      this.margins.fill(0);
      this.applied = 0;
    }
    for (; this.applied < count; this.applied++) {
      const tree = this.applied;
      this.allRows.follow({ tree, bag: everyRow, log: logOf(history, tree) }, table, binning);
      stepsOf(history, tree).forEach((step, node) => addToRows(this.margins, this.allRows.of(node), step));
    }
  }

  /** Adds to each leaf of the last tree the squares of what it was fitted to. `bag` draws a row once at most. */
  addSquares(
    squares: Float64Array,
    history: BoostingHistory,
    bag: Bag,
    table: BinTable,
    binning: Binning,
  ): void {
    const tree = treeCount(history) - 1;
    this.catchUp(history, table, binning, tree);
    this.nodeRows.follow({ tree, bag, log: logOf(history, tree) }, table, binning);
    const { labels } = this.nextTargets();
    for (let node = 0; node < squares.length; node++)
      squares[node] += sumOfSquares(labels, this.nodeRows.of(node));
  }

  /** What the next tree is fitted to. */
  nextTargets(): Targets {
    const { applied, targets, gradients, weights } = this;
    if (applied === 0) return { labels: targets, weights };
    if (this.gradientsAt !== applied) NEGATIVE_GRADIENTS[this.lossType](targets, this.margins, gradients);
    this.gradientsAt = applied;
    return { labels: gradients, weights };
  }

  addLoss(total: TotalLoss): TotalLoss {
    const { targets, margins, weights } = this;
    const loss = LOSSES[this.lossType];
    let { error, weight } = total;
    for (let row = 0; row < targets.length; row++) {
      const own = weights ? weights[row] : 1;
      error += loss.error(targets[row], margins[row]) * own;
      weight += own;
    }
    return { error, weight };
  }
}
