/* Feeds dense rows and centres to the kernel of assembly/nearest.ts. */
import type { DenseColumn } from '../columns/column.js';
import { blocksOf, loadBlock, roundUp, rowsPerBlock } from './dense-rows.js';
import { allocate, kernels } from './wasm.js';

const { findNearest } = kernels<{
  findNearest: (
    rows: number,
    count: number,
    size: number,
    centers: number,
    centerCount: number,
    panel: number,
    distances: number,
    clusters: number,
  ) => void;
}>();

const PANEL_ROWS = 8;
/** The window never shrinks, so it takes no more than 32 MB of centres and panels. */
const MOST_CELLS = 2 ** 22;

/** For each row, a centre's index and the squared distance to it. */
export interface Nearest {
  readonly clusters: Int32Array;
  readonly distances: Float64Array;
}

/** A few rows are not worth copying the centres for. */
export function suitsKernel(places: readonly Float64Array[], { length, size }: DenseColumn): boolean {
  return length >= PANEL_ROWS && (places.length + 2 * PANEL_ROWS) * size <= MOST_CELLS;
}

export function denseNearest(
  places: readonly Float64Array[],
  { values, length, size }: DenseColumn,
): Nearest {
  const blockRows = roundUp(rowsPerBlock(size), PANEL_ROWS);
  const window = allocate({
    rows: [Float64Array, blockRows * size],
    centers: [Float64Array, places.length * size],
    panel: [Float64Array, PANEL_ROWS * size],
    distances: [Float64Array, blockRows],
    clusters: [Float64Array, blockRows],
  });
  places.forEach((place, center) => window.centers.set(place, center * size));
  const clusters = new Int32Array(length);
  const distances = new Float64Array(length);
  for (const block of blocksOf(length, blockRows)) {
    const count = block.end - block.start;
    loadBlock(window.rows, values, block, size);
    findNearest(
      window.rows.byteOffset,
      roundUp(count, PANEL_ROWS),
      size,
      window.centers.byteOffset,
      places.length,
      window.panel.byteOffset,
      window.distances.fill(Infinity).byteOffset,
      window.clusters.fill(0).byteOffset,
    );
    clusters.set(window.clusters.subarray(0, count), block.start);
    distances.set(window.distances.subarray(0, count), block.start);
  }
  return { clusters, distances };
}
