/** How a fit went. */
export interface TrainingHistory {
  /** It starts with the objective before the first iteration. */
  readonly objectiveHistory: number[];
  readonly totalIterations: number;
}

export function trainingHistory(history: Float64Array): TrainingHistory {
  return { objectiveHistory: Array.from(history), totalIterations: Math.max(0, history.length - 1) };
}
