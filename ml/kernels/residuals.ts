/* Feeds labels and predictions to the kernel of assembly/residuals.ts. */
import { blocksOf, loadBlock, loadWeights, rowsPerBlock } from './dense-rows.js';
import { allocate, kernels } from './wasm.js';

const { addResiduals } = kernels<{
  addResiduals: (
    labels: number,
    predictions: number,
    weights: number,
    count: number,
    labelPivot: number,
    predictionPivot: number,
    totals: number,
  ) => void;
}>();

const SUMS = [
  'rows',
  'weight',
  'squaredWeight',
  'absoluteErrors',
  'squaredErrors',
  'labels',
  'squaredLabels',
  'predictions',
  'squaredPredictions',
  'least',
  'most',
] as const;

/** Weighted sums, and the extremes of √weight × error. */
type ResidualSums = Record<(typeof SUMS)[number], number>;

/** Labels and predictions are summed as distances from those of `pivotRow`. */
export function residualSums(
  labels: Float64Array,
  predictions: Float64Array,
  weights: Float64Array | undefined,
  pivotRow: number,
): ResidualSums {
  const blockRows = rowsPerBlock(3);
  const perRow = [Float64Array, blockRows] as const;
  const window = allocate({
    labels: perRow,
    predictions: perRow,
    weights: perRow,
    sums: [Float64Array, SUMS.length],
  });
  window.sums.fill(0).set([Infinity, -Infinity], SUMS.indexOf('least'));
  for (const block of blocksOf(labels.length, blockRows)) {
    loadBlock(window.labels, labels, block);
    loadBlock(window.predictions, predictions, block);
    loadWeights(window.weights, weights, block);
    addResiduals(
      window.labels.byteOffset,
      window.predictions.byteOffset,
      window.weights.byteOffset,
      block.end - block.start,
      labels[pivotRow],
      predictions[pivotRow],
      window.sums.byteOffset,
    );
  }
  return Object.fromEntries(SUMS.map((name, i) => [name, window.sums[i]])) as ResidualSums;
}
