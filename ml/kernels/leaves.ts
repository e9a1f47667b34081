/* Scores dense rows by many trees, a cache-sized block of rows at a time. */
import type { DenseColumn } from '../columns/column.js';
import { blocksOf, loadBlock, rowsPerBlock } from './dense-rows.js';
import { allocate, kernels } from './wasm.js';

/** The places of a node's four words. A threshold, which is a double, takes those of the first two. */
export const [CATEGORIES, SIDES, FEATURE, RIGHT] = [0, 1, 2, 3];

/** The nodes of all the trees, in 16 bytes each. Each comes after its parent, and a left child just before the right. */
export interface FlatTrees {
  readonly roots: Int32Array;
  readonly depths: Int32Array;
  /**
   * A categorical node has the complement of its feature, its number of categories, and where its `sides` begin. A
   * leaf is its own right child, with a threshold of NaN.
   */
  readonly nodes: Int32Array;
  /** 1 for left: a side for each category of a split, and then one for any other value. */
  readonly sides: Uint8Array;
}

const { addLeaves, linkNodes } = kernels<{
  linkNodes: (nodes: number, count: number) => void;
  addLeaves: (
    rows: number,
    count: number,
    size: number,
    nodes: number,
    root: number,
    depth: number,
    sides: number,
    leaves: number,
    table: number,
    width: number,
    sums: number,
  ) => void;
}>();

const FEWEST_BLOCK_ROWS = 16;

/** `table` has `width` numbers for each node. Gives each row the sum of those at its leaves, tree after tree. */
export function denseLeafSums(
  { length, size, values }: DenseColumn,
  { roots, depths, nodes, sides }: FlatTrees,
  table: Float64Array,
  width: number,
): Float64Array {
  // The trees need half of the fastest cache.
  const blockRows = Math.max(FEWEST_BLOCK_ROWS, rowsPerBlock(2 * size));
  const window = allocate({
    rows: [Float64Array, blockRows * size],
    leaves: [Int32Array, blockRows],
    sums: [Float64Array, blockRows * width],
    nodes: [Int32Array, nodes.length],
    sides: [Uint8Array, sides.length],
    table: [Float64Array, table.length],
  });
  window.nodes.set(nodes);
  window.sides.set(sides);
  window.table.set(table);
  linkNodes(window.nodes.byteOffset, nodes.length / 4);
  const sums = new Float64Array(length * width);
  for (const block of blocksOf(length, blockRows)) {
    loadBlock(window.rows, values, block, size);
    window.sums.fill(0);
    for (let tree = 0; tree < roots.length; tree++) {
      addLeaves(
        window.rows.byteOffset,
        block.count,
        size,
        window.nodes.byteOffset,
        roots[tree],
        depths[tree],
        sides.length > 0 ? window.sides.byteOffset : 0,
        window.leaves.byteOffset,
        window.table.byteOffset,
        width,
        window.sums.byteOffset,
      );
    }
    sums.set(window.sums.subarray(0, (block.end - block.start) * width), block.start * width);
  }
  return sums;
}
