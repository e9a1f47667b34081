/* The steps of a linear model that depend on whether its rows are dense: from features to margins, and back. */
import type { DenseColumn, SparseColumn, VectorColumn } from '../columns/column.js';
import { blocksOf, copyInto, denseKernels, loadBlock, rowsPerBlock, type DenseBlock } from './dense-rows.js';
import { kernels } from './wasm.js';

const sparseKernels = kernels<{
  centreEntries(indices: number, values: number, count: number, pivots: number): void;
  sparseMargins(
    offsets: number,
    count: number,
    indices: number,
    values: number,
    coefficients: number,
    intercept: number,
    margins: number,
  ): void;
  addSparseRows(
    offsets: number,
    count: number,
    indices: number,
    values: number,
    weights: number,
    sums: number,
  ): void;
}>();

/** The length of a block, and of each array that its rows need in the window. */
export interface RowRoom extends Record<keyof RowWindow, number> {
  readonly blockRows: number;
}

interface RowWindow {
  readonly values: Float64Array;
  readonly indices: Int32Array;
  readonly offsets: Int32Array;
}

/** Every number here but `intercept` is an address in WebAssembly memory. The steps after `load` act on its block. */
export interface RowSteps {
  load(block: DenseBlock): void;
  centre(block: DenseBlock, pivots: number): void;
  writeMargins(block: DenseBlock, coefficients: number, intercept: number, margins: number): void;
  addSlopes(block: DenseBlock, slopes: number, gradient: number): void;
}

/** Twice the usual, since a loss makes half a dozen calls for each block. */
export function blockRowsFor(entriesPerRow: number, outputs: number): number {
  return 2 * rowsPerBlock(entriesPerRow + outputs);
}

export function roomFor(features: VectorColumn, outputs: number): RowRoom {
  const { length, size } = features;
  if (features.kind === 'dense') {
    const blockRows = blockRowsFor(size, outputs);
    return { blockRows, values: blockRows * size + 1, indices: 0, offsets: 0 };
  }
  const { offsets } = features;
  const blockRows = blockRowsFor(offsets[length] / Math.max(1, length), outputs);
  let entries = 0;
  for (const { start, end } of blocksOf(length, blockRows))
    entries = Math.max(entries, offsets[end] - offsets[start]);
  return { blockRows, values: entries, indices: entries, offsets: blockRows + 1 };
}

function denseSteps({ values, size }: DenseColumn, window: RowWindow): RowSteps {
  const rows = window.values.byteOffset;
  return {
    load: (block) => loadBlock(window.values, values, block, size),
    centre: ({ count }, pivots) => denseKernels.centreRows(rows, count, size, pivots),
    writeMargins: ({ count }, coefficients, intercept, margins) =>
      denseKernels.denseMargins(rows, count, size, coefficients, intercept, margins),
    addSlopes: ({ count }, slopes, gradient) =>
      denseKernels.addDenseRows(rows, count, size, slopes, gradient, 0),
  };
}

function sparseSteps(column: SparseColumn, window: RowWindow): RowSteps {
  const [offsets, indices, values] = [window.offsets, window.indices, window.values].map(
    (view) => view.byteOffset,
  );
  return {
    load({ start, end }) {
      const [first, last] = [column.offsets[start], column.offsets[end]];
      window.offsets.set(column.offsets.subarray(start, end + 1));
      // The rows that fill the block up are empty.
      window.offsets.fill(last, end + 1 - start);
      window.indices.set(column.indices.subarray(first, last));
      copyInto(window.values, column.values.subarray(first, last));
    },
    centre: ({ start, end }, pivots) =>
      sparseKernels.centreEntries(indices, values, column.offsets[end] - column.offsets[start], pivots),
    writeMargins: ({ count }, coefficients, intercept, margins) =>
      sparseKernels.sparseMargins(offsets, count, indices, values, coefficients, intercept, margins),
    addSlopes: ({ count }, slopes, gradient) =>
      sparseKernels.addSparseRows(offsets, count, indices, values, slopes, gradient),
  };
}

export function rowSteps(features: VectorColumn, window: RowWindow): RowSteps {
  return features.kind === 'dense' ? denseSteps(features, window) : sparseSteps(features, window);
}
