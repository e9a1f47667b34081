/* Builds, merges and subtracts the histograms of the nodes that a pass asks for. */
import {
  COUNT_SHIFT,
  DenseTable,
  ROW_MASK,
  slotCount,
  type BinTable,
  type HistogramLayout,
  type NodeHistogram,
  type Targets,
} from '../../kernels/histogram.js';
import { binReader, type Binned } from '../binning/binned.js';
import { binCount, SplitKind, type Binning } from '../binning/binning.js';
import type { Criterion } from './criterion.js';
import { remainder } from './remainder.js';
import { SparseTable } from './sparse-table.js';

/** What a histogram's slots stand for, and what each holds. */
export interface HistogramRules {
  readonly binning: Binning;
  readonly criterion: Criterion;
}

/** One for each request. A node with no rows has none, which keeps the partials of deep trees small. */
export type Histograms = (Float64Array | undefined)[];

function fillSubsets(
  { entries, layout, histogram }: NodeHistogram,
  binned: Binned,
  { labels, weights }: Targets,
  { binning, criterion }: HistogramRules,
): void {
  layout.features.forEach((feature, i) => {
    if (binning.kinds[feature] !== SplitKind.subsetsByRow) return;
    const categoryAt = binReader(binned, binning, feature);
    const first = layout.starts[i] + binCount(binning, feature);
    for (const entry of entries) {
      const row = entry & ROW_MASK;
      const category = categoryAt(row);
      for (let slot = first, subset = 1; slot < layout.starts[i + 1]; slot++, subset++) {
        if (((subset >> category) & 1) === 0) continue;
        criterion.addRow(
          histogram,
          slot * criterion.width,
          labels[row],
          weights?.[row] ?? 1,
          entry >>> COUNT_SHIFT,
        );
      }
    }
  });
}

/** Readies the bins for histograms with these layouts. */
export function openTable(
  binned: Binned,
  rules: HistogramRules,
  layouts: readonly HistogramLayout[],
): BinTable {
  const { binning, criterion } = rules;
  const slots = layouts.reduce((most, layout) => Math.max(most, slotCount(layout)), 0);
  const table =
    binned.kind === 'dense'
      ? new DenseTable(binned.bins, binned.size, criterion, { slots, bins: binning.mostBins })
      : new SparseTable(binned, binning, criterion);
  if (!binning.kinds.includes(SplitKind.subsetsByRow)) return table;
  return {
    split: (...args) => table.split(...args),
    add(targets, nodes) {
      table.add(targets, nodes);
      for (const node of nodes) fillSubsets(node, binned, targets, rules);
    },
  };
}

/** Pairs each request's entries with its histogram, which is made when its first rows come. */
export function nodeHistogramsFor(
  histograms: Histograms,
  entryLists: readonly Int32Array[],
  layouts: readonly HistogramLayout[],
  { width }: Criterion,
): NodeHistogram[] {
  const nodes: NodeHistogram[] = [];
  entryLists.forEach((entries, i) => {
    if (entries.length === 0) return;
    const histogram = (histograms[i] ??= new Float64Array(slotCount(layouts[i]) * width));
    nodes.push({ entries, layout: layouts[i], histogram });
  });
  return nodes;
}

function addInto(sums: Float64Array, other: Float64Array): Float64Array {
  for (let at = 0; at < sums.length; at++) sums[at] += other[at];
  return sums;
}

export function mergeHistograms(left: Histograms, right: Histograms): Histograms {
  return left.map((sums, i) => {
    const other = right[i];
    return sums && other ? addInto(sums, other) : (sums ?? other);
  });
}

/** The histogram of the rows of `whole` that are not in `part`. */
export function subtractHistogram(
  whole: Float64Array,
  part: Float64Array,
  criterion: Criterion,
): Float64Array {
  const rest = new Float64Array(whole.length);
  for (let at = 0; at < rest.length; at++) rest[at] = remainder(whole[at], part[at]);
  for (let at = 0; at < rest.length; at += criterion.width) criterion.clearRounding(rest, at);
  return rest;
}
