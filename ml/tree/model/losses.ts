/* What boosting minimises, with Spark's constant factors. A margin is the weighted sum of the trees so far. */

export interface BoostingLoss {
  /** The labels as the loss takes them. The first tree is fitted to these. */
  targets(labels: Float64Array): Float64Array;
  error(target: number, margin: number): number;
}

function log1pExp(power: number): number {
  return power > 0 ? power + Math.log1p(Math.exp(-power)) : Math.log1p(Math.exp(power));
}

export const LOSSES = {
  squared: {
    targets: (labels) => labels,
    error: (target, margin) => (target - margin) * (target - margin),
  },
  absolute: {
    targets: (labels) => labels,
    error: (target, margin) => Math.abs(target - margin),
  },
  logistic: {
    targets(labels) {
      const signs = new Float64Array(labels.length);
      for (let row = 0; row < signs.length; row++) signs[row] = 2 * labels[row] - 1;
      return signs;
    },
    error: (target, margin) => 2 * log1pExp(-2 * target * margin),
  },
} satisfies Record<string, BoostingLoss>;

export type LossType = keyof typeof LOSSES;
