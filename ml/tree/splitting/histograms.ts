/* What a partition gives in a pass: its rows' sums, for each node that is asked for. */
import {
  COUNT_SHIFT,
  DenseTable,
  ROW_MASK,
  slotCount,
  type BinTable,
  type Layout,
  type Tally,
  type Targets,
} from '../../kernels/histogram.js';
import { binReader, type Binned } from '../binning/binned.js';
import { binCount, Kind, type Binning } from '../binning/binning.js';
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
  { entries, layout, histogram }: Tally,
  binned: Binned,
  { labels, weights }: Targets,
  { binning, criterion }: HistogramRules,
): void {
  layout.features.forEach((feature, i) => {
    if (binning.kinds[feature] !== Kind.subsetsByRow) return;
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
export function openTable(binned: Binned, rules: HistogramRules, layouts: readonly Layout[]): BinTable {
  const { binning, criterion } = rules;
  const slots = layouts.reduce((most, layout) => Math.max(most, slotCount(layout)), 0);
  const table =
    binned.kind === 'dense'
      ? new DenseTable(binned.bins, binned.size, criterion, { slots, bins: binning.mostBins })
      : new SparseTable(binned, binning, criterion);
  if (!binning.kinds.includes(Kind.subsetsByRow)) return table;
  return {
    deal: (...args) => table.deal(...args),
    add(targets, tallies) {
      table.add(targets, tallies);
      for (const tally of tallies) fillSubsets(tally, binned, targets, rules);
    },
  };
}

/** Pairs each request's entries with its histogram, which is made when its first rows come. */
export function talliesFor(
  histograms: Histograms,
  entryLists: readonly Int32Array[],
  layouts: readonly Layout[],
  { width }: Criterion,
): Tally[] {
  const tallies: Tally[] = [];
  entryLists.forEach((entries, i) => {
    if (entries.length === 0) return;
    const histogram = (histograms[i] ??= new Float64Array(slotCount(layouts[i]) * width));
    tallies.push({ entries, layout: layouts[i], histogram });
  });
  return tallies;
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
export function difference(whole: Float64Array, part: Float64Array, criterion: Criterion): Float64Array {
  const rest = new Float64Array(whole.length);
  for (let at = 0; at < rest.length; at++) rest[at] = remainder(whole[at], part[at]);
  for (let at = 0; at < rest.length; at += criterion.width) criterion.tidy(rest, at);
  return rest;
}
