/*
 * If the data has changed so that the live model scores near chance, beating it proves nothing: a new unit, new codes
 * or an empty column can do that. Whatever the cause, this shows in the metric, so one rule covers them all.
 *
 * Skill is how far a metric is above chance, which is the new model's metric on shuffled labels. If the live model had
 * skill on its own test rows, and neither model has much of that now, the comparison decides nothing.
 */
import { fieldOf } from '../../ml/columns/schema.js';
import { take } from '../../ml/columns/take.js';
import { PredictionMetrics } from '../../ml/evaluation/prediction-metrics.js';
import type { Frame } from '../../ml/frame/frame.js';
import type { Evaluator } from '../../ml/pipeline/evaluator.js';
import type { ColumnStep } from '../../ml/plan/step.js';
import { randomStream, shuffled } from '../../ml/random.js';

/** A model has skill if chance errs by this many times as much. Less may be luck. */
const SKILFUL = 1.2;
/** The share of the former skill that one of the models must have. */
const LEAST_SKILL = 1 / 3;

function withShuffledLabels(predictions: Frame, labelCol: string): Frame {
  const step: ColumnStep = {
    inputs: [labelCol],
    outputs: [fieldOf(predictions.schema, labelCol)],
    run: ([labels], { count, partition }) => [take(labels, shuffled(count, randomStream(0, partition)))],
  };
  return predictions.with({ op: 'transform', by: { plan: () => [step] } });
}

/** `recorded` is the live model's metric when it was trained, and `values` are both models' now. */
export async function hasCollapsed(
  evaluator: Evaluator,
  predictions: Frame,
  recorded: number,
  values: readonly number[],
): Promise<boolean> {
  // Explained variance does not depend on which label a prediction goes with.
  if (evaluator.metricName === 'var') return false;
  const errorOf = (value: number): number => (evaluator.isLargerBetter ? 1 - value : value);
  const [before, now] = [errorOf(recorded), Math.min(...values.map(errorOf))];
  if (now <= before) return false;
  const { labelCol } = evaluator.params as { labelCol: string };
  const chance = errorOf(
    (await new PredictionMetrics(withShuffledLabels(predictions, labelCol)).measure(evaluator)).value,
  );
  return chance > SKILFUL * before && chance - now < LEAST_SKILL * (chance - before);
}
