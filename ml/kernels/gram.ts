/* The weighted sums of products of every two of the columns (1, label, features…), each less its pivot. */
import type { DenseColumn, SparseColumn } from '../columns/column.js';
import type { Examples } from '../columns/examples.js';
import { blocksOf, loadBlock, loadWeights, rowsPerBlock } from './dense-rows.js';
import { allocate, kernels } from './wasm.js';

const gramKernels = kernels<{
  packPanels(
    rows: number,
    count: number,
    size: number,
    pivots: number,
    labels: number,
    labelPivot: number,
    weights: number,
    panels: number,
  ): void;
  addPanelProducts(panels: number, count: number, columns: number, tiles: number): void;
}>();

const PANEL = 4;
/** The column of ones and the label come before the features. */
const LEADING = 2;
/** Each block goes through all the sums, so it must not be short, however wide its rows are. */
const FEWEST_BLOCK_ROWS = 64;

export interface Pivots {
  readonly label: number;
  /** Taken from each stored value, so it must be 0 for a feature that some sparse row leaves out. */
  readonly features: Float64Array;
}

/** Where a row starts in the lower triangle of a matrix, packed row after row. */
export function triangleStart(row: number): number {
  return (row * (row + 1)) / 2;
}

function denseGram(features: DenseColumn, { labels, weights }: Examples, pivots: Pivots): Float64Array {
  const { length, size, values } = features;
  const order = size + LEADING;
  const panelCount = Math.ceil(order / PANEL);
  const blockRows = Math.max(FEWEST_BLOCK_ROWS, rowsPerBlock(2 * order));
  const window = allocate({
    rows: [Float64Array, blockRows * size + PANEL],
    pivots: [Float64Array, size + PANEL],
    labels: [Float64Array, blockRows],
    weights: [Float64Array, blockRows],
    panels: [Float64Array, blockRows * panelCount * PANEL],
    tiles: [Float64Array, triangleStart(panelCount) * PANEL ** 2],
  });
  window.pivots.fill(0).set(pivots.features);
  window.tiles.fill(0);
  for (const block of blocksOf(length, blockRows)) {
    loadBlock(window.rows, values, block, size);
    loadBlock(window.labels, labels, block);
    loadWeights(window.weights, weights, block);
    gramKernels.packPanels(
      window.rows.byteOffset,
      block.count,
      size,
      window.pivots.byteOffset,
      window.labels.byteOffset,
      pivots.label,
      window.weights.byteOffset,
      window.panels.byteOffset,
    );
    gramKernels.addPanelProducts(window.panels.byteOffset, block.count, order, window.tiles.byteOffset);
  }

  const sums = new Float64Array(triangleStart(order));
  for (let i = 0, at = 0; i < order; i++) {
    const start = triangleStart(Math.floor(i / PANEL)) * PANEL ** 2 + (i % PANEL) * PANEL;
    for (let j = 0; j <= i; j++) sums[at++] = window.tiles[start + (j - (j % PANEL)) * PANEL + (j % PANEL)];
  }
  return sums;
}

function sparseGram(features: SparseColumn, { labels, weights }: Examples, pivots: Pivots): Float64Array {
  const { length, size, offsets, indices, values } = features;
  const sums = new Float64Array(triangleStart(size + LEADING));
  const columns = Int32Array.from({ length: size + LEADING }, (_, column) => column);
  const entries = new Float64Array(size + LEADING).fill(1);
  for (let row = 0; row < length; row++) {
    entries[1] = labels[row] - pivots.label;
    let count = LEADING;
    for (let at = offsets[row]; at < offsets[row + 1]; at++, count++) {
      columns[count] = indices[at] + LEADING;
      entries[count] = values[at] - pivots.features[indices[at]];
    }
    for (let i = 0; i < count; i++) {
      const start = triangleStart(columns[i]);
      const weighted = weights ? weights[row] * entries[i] : entries[i];
      for (let j = 0; j <= i; j++) sums[start + columns[j]] += weighted * entries[j];
    }
  }
  return sums;
}

/** The lower triangle, packed. */
export function gramOf(examples: Examples, pivots: Pivots): Float64Array {
  const { features } = examples;
  return features.kind === 'dense'
    ? denseGram(features, examples, pivots)
    : sparseGram(features, examples, pivots);
}
