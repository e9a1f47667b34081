/* What boosting minimises, with Spark's constant factors. A margin is the weighted sum of the trees so far. */
import { logisticDescents } from '../../kernels/gradients.js';

export interface Loss {
  /** The labels as the loss takes them. The first tree is fitted to these. */
  targets(labels: Float64Array): Float64Array;
  /** Writes the loss's downward slope at each row, to which the next tree is fitted. */
  descents(targets: Float64Array, margins: Float64Array, into: Float64Array): void;
  error(target: number, margin: number): number;
}

function log1pExp(power: number): number {
  return power > 0 ? power + Math.log1p(Math.exp(-power)) : Math.log1p(Math.exp(power));
}

export const LOSSES = {
  squared: {
    targets: (labels) => labels,
    descents(targets, margins, into) {
      for (let row = 0; row < into.length; row++) into[row] = 2 * (targets[row] - margins[row]);
    },
    error: (target, margin) => (target - margin) * (target - margin),
  },
  absolute: {
    targets: (labels) => labels,
    descents(targets, margins, into) {
      for (let row = 0; row < into.length; row++) into[row] = 2 * +(targets[row] >= margins[row]) - 1;
    },
    error: (target, margin) => Math.abs(target - margin),
  },
  logistic: {
    targets(labels) {
      const signs = new Float64Array(labels.length);
      for (let row = 0; row < signs.length; row++) signs[row] = 2 * labels[row] - 1;
      return signs;
    },
    descents: logisticDescents,
    error: (target, margin) => 2 * log1pExp(-2 * target * margin),
  },
} satisfies Record<string, Loss>;
