import { definitionOf, type Stage } from './stage.js';

/** The stages that do the work, in the order that they run. A tuner stands for what it tunes, or for its best model. */
export function runningOrder(stage: Stage): Stage[] {
  const { stages, bestModel, estimator } = stage.params as Record<string, Stage | Stage[] | undefined>;
  const inner = definitionOf(stage).nested && (stages ?? bestModel ?? estimator);
  return inner ? [inner].flat().flatMap(runningOrder) : [stage];
}
