/* The negative gradient of each loss of model/losses.ts in the margin. The next tree is fitted to it. */
import { logisticGradients } from '../../kernels/gradients.js';
import type { LossType } from '../model/losses.js';

/** Writes one number for each row. */
type NegativeGradient = (targets: Float64Array, margins: Float64Array, into: Float64Array) => void;

export const NEGATIVE_GRADIENTS: Record<LossType, NegativeGradient> = {
  squared(targets, margins, into) {
    for (let row = 0; row < into.length; row++) into[row] = 2 * (targets[row] - margins[row]);
  },
  absolute(targets, margins, into) {
    for (let row = 0; row < into.length; row++) into[row] = 2 * +(targets[row] >= margins[row]) - 1;
  },
  logistic: logisticGradients,
};
