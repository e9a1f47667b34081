/* Feeds dense rows to the kernels of assembly/dense-rows.ts, a cache-sized block at a time. */
import type { DenseColumn } from '../columns/column.js';
import { allocate, kernels } from './wasm.js';

export const denseKernels = kernels<{
  centreRows(rows: number, count: number, size: number, pivots: number): void;
  denseMargins(
    rows: number,
    count: number,
    size: number,
    coefficients: number,
    intercept: number,
    margins: number,
  ): void;
  addDenseRows(
    rows: number,
    count: number,
    size: number,
    weights: number,
    sums: number,
    squares: number,
  ): void;
  sumOf(values: number, count: number): number;
}>();

const ROWS_AT_ONCE = 4;
const CELLS_PER_BLOCK = 4096;

/** The rows from `start` up to `end`. Kernels see `count` rows: these, and a few of weight 0 after them. */
export interface DenseBlock {
  readonly start: number;
  readonly end: number;
  readonly count: number;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The length that the kernels need of an array with one number per feature. */
export function paddedSize(size: number): number {
  return roundUp(size, 2);
}

export function rowsPerBlock(cellsPerRow: number): number {
  return roundUp(CELLS_PER_BLOCK / Math.max(1, cellsPerRow), ROWS_AT_ONCE);
}

export function* blocksOf(length: number, blockRows: number): Generator<DenseBlock> {
  for (let start = 0; start < length; start += blockRows) {
    const end = Math.min(length, start + blockRows);
    yield { start, end, count: roundUp(end - start, ROWS_AT_ONCE) };
  }
}

/** From about this many bytes, a call into Node pays for itself. */
const LONG_COPY = 8192;

/** V8 copies from shared memory a word at a time. Filling a Buffer is a plain `memcpy`, which takes a third less time. */
export function copyInto(window: Float64Array, values: Float64Array): void {
  const { byteLength } = values;
  if (byteLength < LONG_COPY) {
    window.set(values);
  } else {
    const bytes = new Uint8Array(values.buffer, values.byteOffset, byteLength);
    Buffer.from(window.buffer, window.byteOffset, window.byteLength).fill(bytes, 0, byteLength);
  }
}

/** Copies a block's part of `values`, which has `size` numbers per row, and clears the rest of the window. */
export function loadBlock(
  window: Float64Array,
  values: Float64Array,
  { start, end }: DenseBlock,
  size = 1,
): void {
  copyInto(window, values.subarray(start * size, end * size));
  if ((end - start) * size < window.length) window.fill(0, (end - start) * size);
}

export function loadWeights(
  window: Float64Array,
  weights: Float64Array | undefined,
  block: DenseBlock,
): void {
  if (weights) loadBlock(window, weights, block);
  else if (block.start === 0 || block.end - block.start < window.length)
    window.fill(1).fill(0, block.end - block.start);
}

/** For each feature, the weighted sums of its distances from a pivot, and of their squares. */
export interface PowerSums {
  readonly sums: Float64Array;
  readonly squares: Float64Array;
}

export function densePowerSums(
  { values, length, size }: DenseColumn,
  weights: Float64Array | undefined,
  pivots: Float64Array,
): PowerSums {
  const blockRows = rowsPerBlock(size);
  const perFeature = [Float64Array, paddedSize(size)] as const;
  const window = allocate({
    rows: [Float64Array, blockRows * size + 1],
    weights: [Float64Array, blockRows],
    pivots: perFeature,
    sums: perFeature,
    squares: perFeature,
  });
  window.pivots.fill(0).set(pivots);
  window.sums.fill(0);
  window.squares.fill(0);
  for (const block of blocksOf(length, blockRows)) {
    loadBlock(window.rows, values, block, size);
    loadWeights(window.weights, weights, block);
    denseKernels.centreRows(window.rows.byteOffset, block.count, size, window.pivots.byteOffset);
    denseKernels.addDenseRows(
      window.rows.byteOffset,
      block.count,
      size,
      window.weights.byteOffset,
      window.sums.byteOffset,
      window.squares.byteOffset,
    );
  }
  return { sums: window.sums.slice(0, size), squares: window.squares.slice(0, size) };
}

/** Each row's margin. Its terms are added in another order than a model's, so it may differ in the last digit. */
export function denseMarginsOf(
  { values, length, size }: DenseColumn,
  coefficients: Float64Array,
  intercept: number,
): Float64Array {
  const blockRows = rowsPerBlock(size);
  const window = allocate({
    rows: [Float64Array, blockRows * size + 1],
    margins: [Float64Array, blockRows],
    coefficients: [Float64Array, paddedSize(size)],
  });
  window.coefficients.fill(0).set(coefficients);
  const margins = new Float64Array(length);
  for (const block of blocksOf(length, blockRows)) {
    loadBlock(window.rows, values, block, size);
    denseKernels.denseMargins(
      window.rows.byteOffset,
      block.count,
      size,
      window.coefficients.byteOffset,
      intercept,
      window.margins.byteOffset,
    );
    margins.set(window.margins.subarray(0, block.end - block.start), block.start);
  }
  return margins;
}
