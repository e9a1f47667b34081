/* Builds histograms and splits rows where the bins are sparse, at a cost of only what the rows store. */
import {
  COUNT_SHIFT,
  ROW_MASK,
  type BinTable,
  type HistogramLayout,
  type NodeHistogram,
  type Targets,
} from '../../kernels/histogram.js';
import { sparseBinAt, type SparseBins } from '../binning/binned.js';
import { binOf, type Binning } from '../binning/binning.js';
import type { Criterion } from './criterion.js';
import { remainder } from './remainder.js';

/** Rows do not list their zeros, so the bin of zero gets what the feature's other bins leave of the total. */
function fillZeroBins(
  { histogram, layout: { starts } }: NodeHistogram,
  zeroSlots: Int32Array,
  criterion: Criterion,
): void {
  const { width } = criterion;
  for (let i = 0; i < zeroSlots.length; i++) {
    const zero = zeroSlots[i] * width;
    const end = starts[i + 1] * width;
    for (let lane = 0; lane < width; lane++) {
      histogram[zero + lane] = 0;
      let listed = 0;
      for (let at = starts[i] * width + lane; at < end; at += width) listed += histogram[at];
      histogram[zero + lane] = remainder(histogram[lane], listed);
    }
    criterion.clearRounding(histogram, zero);
  }
}

export class SparseTable implements BinTable {
  constructor(
    private readonly binned: SparseBins,
    private readonly binning: Binning,
    private readonly criterion: Criterion,
  ) {}

  split(entries: Int32Array, feature: number, sides: Uint8Array): number {
    const { binned, binning } = this;
    const first = binning.cutOffsets[feature];
    const end = binning.cutOffsets[feature + 1];
    const zero = binOf(binning, feature, 0);
    const rights = new Int32Array(entries.length);
    let lefts = 0;
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i];
      entries[lefts] = rights[i - lefts] = entry;
      lefts += sides[sparseBinAt(binned, entry & ROW_MASK, first, end, zero)];
    }
    entries.set(rights.subarray(0, entries.length - lefts), lefts);
    return lefts;
  }

  add(targets: Targets, nodes: readonly NodeHistogram[]): void {
    const slotOf = new Int32Array(this.binning.cuts.length);
    let zeroSlots: Int32Array = new Int32Array(0);
    nodes.forEach((node, i) => {
      if (i === 0 || node.layout !== nodes[i - 1].layout) zeroSlots = this.place(node.layout, slotOf);
      this.addRows(node, targets, slotOf);
      fillZeroBins(node, zeroSlots, this.criterion);
    });
  }

  /** Writes each mark's slot, or 0 if the layout leaves its feature out, and gives each feature's slot of zero. */
  private place({ features, starts }: HistogramLayout, slotOf: Int32Array): Int32Array {
    const { binning } = this;
    const zeroSlots = new Int32Array(features.length);
    slotOf.fill(0);
    for (let i = 0; i < features.length; i++) {
      const first = binning.cutOffsets[features[i]];
      const marks = binning.cutOffsets[features[i] + 1] - first;
      const zero = binOf(binning, features[i], 0);
      for (let own = 0; own < marks; own++) slotOf[first + own] = starts[i] + own + Number(own >= zero);
      zeroSlots[i] = starts[i] + zero;
    }
    return zeroSlots;
  }

  private addRows(
    { entries, histogram }: NodeHistogram,
    { labels, weights }: Targets,
    slotOf: Int32Array,
  ): void {
    const { criterion } = this;
    const { offsets, marks } = this.binned;
    const { width } = criterion;
    for (let i = 0; i < entries.length; i++) {
      const row = entries[i] & ROW_MASK;
      const count = entries[i] >>> COUNT_SHIFT;
      const label = labels[row];
      const weight = weights ? weights[row] : 1;
      criterion.addRow(histogram, 0, label, weight, count);
      for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
        const slot = slotOf[marks[at]];
        if (slot > 0) criterion.addRow(histogram, slot * width, label, weight, count);
      }
    }
  }
}
