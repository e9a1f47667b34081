/* A partition's features as bin numbers, in the narrowest type that holds them. */
import type { SparseColumn, VectorColumn } from '../../columns/column.js';
import type { Field } from '../../columns/schema.js';
import { eachNonZero } from '../../columns/vector-cells.js';
import { fillBins, type BinArray } from '../../kernels/bins.js';
import { checkFinite } from '../../pipeline/examples.js';
import { binOf, type Binning } from './binning.js';

export interface DenseBins {
  readonly kind: 'dense';
  readonly size: number;
  readonly bins: BinArray;
}

/**
 * Row `i` has the rising marks from `offsets[i]` to `offsets[i + 1]`, one for each feature that is not in the bin of
 * zero. A mark names both a feature and its bin: each feature has as many other bins as it has cuts, so those of all
 * the features are numbered through, as `Cuts` numbers the cuts.
 */
export interface SparseBins {
  readonly kind: 'sparse';
  readonly offsets: Int32Array;
  readonly marks: Int32Array;
}

export type Binned = DenseBins | SparseBins;

/** Short sparse vectors, such as one-hot categories, get a bin for every cell: that is small, and quicker to sum. */
const SHORT_VECTOR = 1024;
const MOST_FILLED_CELLS = 2 ** 23;

function binArray({ mostBins }: Binning, length: number): BinArray {
  if (mostBins <= 2 ** 8) return new Uint8Array(length);
  return mostBins <= 2 ** 16 ? new Uint16Array(length) : new Uint32Array(length);
}

function filledIn(column: SparseColumn, binning: Binning): DenseBins {
  const { length, size } = column;
  const bins = binArray(binning, length * size);
  const zeros = binArray(binning, size).map((_, feature) => binOf(binning, feature, 0));
  for (let row = 0; row < length; row++) bins.set(zeros, row * size);
  eachNonZero(column, (row, feature, value) => (bins[row * size + feature] = binOf(binning, feature, value)));
  return { kind: 'dense', size, bins };
}

function sparseBins(column: SparseColumn, binning: Binning): SparseBins {
  const { length, indices, values } = column;
  const offsets = new Int32Array(length + 1);
  const marks = new Int32Array(values.length);
  let count = 0;
  for (let row = 0, at = 0; row < length; offsets[++row] = count) {
    for (; at < column.offsets[row + 1]; at++) {
      const bin = binOf(binning, indices[at], values[at]);
      const zero = binOf(binning, indices[at], 0);
      if (bin !== zero) marks[count++] = binning.cutOffsets[indices[at]] + bin - Number(bin > zero);
    }
  }
  return { kind: 'sparse', offsets, marks: marks.slice(0, count) };
}

/** Refuses a value that is not finite. No earlier pass reads them all. */
export function toBins(column: VectorColumn, field: Field, binning: Binning): Binned {
  const { length, size, values } = column;
  if (column.kind === 'sparse') {
    checkFinite(column, field);
    const isSmall = size <= SHORT_VECTOR && length * size <= MOST_FILLED_CELLS;
    return isSmall ? filledIn(column, binning) : sparseBins(column, binning);
  }
  const bins = binArray(binning, values.length);
  if (!fillBins(bins, values, binning)) checkFinite(column, field);
  return { kind: 'dense', size, bins };
}

/** A row's bin of the feature whose marks run from `first` up to `end`, and whose zeros are in the bin `zero`. */
export function sparseBinAt(
  { offsets, marks }: SparseBins,
  row: number,
  first: number,
  end: number,
  zero: number,
): number {
  let at = offsets[row];
  let choices = offsets[row + 1] - at;
  if (choices === 0) return zero;
  // Halving by arithmetic leaves no branch to mispredict.
  for (; choices > 1; choices -= choices >> 1)
    at += (choices >> 1) & ((marks[at + (choices >> 1)] - end) >> 31);
  const own = marks[at] - first;
  return own < 0 || marks[at] >= end ? zero : own + Number(own >= zero);
}

/** Reads one feature's bin from any row. */
export function binReader(binned: Binned, binning: Binning, feature: number): (row: number) => number {
  if (binned.kind === 'dense') return (row) => binned.bins[row * binned.size + feature];
  const [first, end] = binning.cutOffsets.subarray(feature);
  const zero = binOf(binning, feature, 0);
  return (row) => sparseBinAt(binned, row, first, end, zero);
}
