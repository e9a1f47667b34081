/*
 * The loss of a linear model over a partition, and its gradient. Each block of rows goes through three steps: margins
 * from the features, the loss and its slope in each margin, and the slopes back onto the features. Only the middle
 * step depends on the learner, and only the outer two on whether the rows are dense.
 */
import type { Examples } from '../columns/examples.js';
import { blocksOf, denseKernels, loadBlock, loadWeights, paddedSize } from './dense-rows.js';
import { roomFor, rowSteps } from './row-steps.js';
import { allocate, kernels } from './wasm.js';

/** The name of a kernel that sums the losses of a block, and turns its margins into slopes. */
export type LinearLoss = 'binomialLoss' | 'multinomialLoss' | 'hingeLoss' | 'squaredLoss' | 'huberLoss';

/** What the losses of a quantity need besides the margins. */
export interface LossTerms {
  /** Labels are divided by this. */
  readonly labelUnit?: number;
  /** Huber's loss is linear past an error of `scale * epsilon`. */
  readonly scale?: number;
  readonly epsilon?: number;
}

type LossKernel = (
  margins: number,
  count: number,
  outputs: number,
  labels: number,
  weights: number,
  work: number,
  labelUnit: number,
  scale: number,
  epsilon: number,
) => number;

/** One margin per output: `coefficients` holds a number per feature for each of `intercepts` in turn. */
export interface Linear {
  readonly coefficients: Float64Array;
  readonly intercepts: Float64Array;
}

export interface PivotedLinear extends Linear {
  /** Taken from each stored value before it is used. Absent where all are 0. */
  readonly pivots?: Float64Array;
}

/** The weighted sum of the rows' losses, and its derivative in each coefficient and intercept, and in Huber's scale. */
export interface LossSums extends Linear {
  readonly loss: number;
  readonly scale: number;
}

/** Copies a matrix into one with wider or narrower rows. */
function copyRows(from: Float64Array, fromStride: number, to: Float64Array, toStride: number): void {
  const size = Math.min(fromStride, toStride);
  for (let row = 0; row * fromStride < from.length; row++)
    to.set(from.subarray(row * fromStride, row * fromStride + size), row * toStride);
}

export function lossSums(
  kind: LinearLoss,
  model: PivotedLinear,
  { features, labels, weights }: Examples,
  { labelUnit = 1, scale = 1, epsilon = Infinity }: LossTerms = {},
): LossSums {
  const outputs = model.intercepts.length;
  const { size } = features;
  const stride = paddedSize(size);
  const { blockRows, ...room } = roomFor(features, outputs);
  const window = allocate({
    values: [Float64Array, room.values],
    indices: [Int32Array, room.indices],
    offsets: [Int32Array, room.offsets],
    labels: [Float64Array, blockRows],
    weights: [Float64Array, blockRows],
    margins: [Float64Array, blockRows * outputs],
    work: [Float64Array, blockRows * 2],
    pivots: [Float64Array, model.pivots ? stride : 0],
    coefficients: [Float64Array, stride * outputs],
    gradient: [Float64Array, stride * outputs],
  });
  window.pivots.fill(0).set(model.pivots ?? []);
  window.gradient.fill(0);
  copyRows(model.coefficients, size, window.coefficients.fill(0), stride);
  const steps = rowSteps(features, window);
  const lossKernel = kernels<Record<LinearLoss, LossKernel>>()[kind];
  const [margins, coefficients, gradient] = [window.margins, window.coefficients, window.gradient].map(
    (view) => view.byteOffset,
  );

  let loss = 0;
  let scaleSlope = 0;
  const intercepts = new Float64Array(outputs);
  for (const block of blocksOf(features.length, blockRows)) {
    const { count } = block;
    steps.load(block);
    if (model.pivots) steps.centre(block, window.pivots.byteOffset);
    loadBlock(window.labels, labels, block);
    loadWeights(window.weights, weights, block);
    for (let output = 0; output < outputs; output++) {
      const intercept = model.intercepts[output];
      steps.writeMargins(block, coefficients + 8 * output * stride, intercept, margins + 8 * output * count);
    }
    loss += lossKernel(
      margins,
      count,
      outputs,
      window.labels.byteOffset,
      window.weights.byteOffset,
      window.work.byteOffset,
      labelUnit,
      scale,
      epsilon,
    );
    if (kind === 'huberLoss') scaleSlope += denseKernels.sumOf(window.work.byteOffset + 8 * count, count);
    for (let output = 0; output < outputs; output++) {
      steps.addSlopes(block, margins + 8 * output * count, gradient + 8 * output * stride);
      intercepts[output] += denseKernels.sumOf(margins + 8 * output * count, count);
    }
  }
  const slopes = new Float64Array(size * outputs);
  copyRows(window.gradient, stride, slopes, size);
  return { loss, coefficients: slopes, intercepts, scale: scaleSlope };
}
