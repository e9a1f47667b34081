/* Takes several metrics of one frame of predictions, with one pass for all that can share it. */
import { within } from '../../core/errors.js';
import { asVectors, denseColumn, numberColumn, toDense, type Column } from '../columns/column.js';
import { fieldOf } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { labelledRows } from '../frame/labelled-rows.js';
import { metricOf, type Evaluator } from '../pipeline/evaluator.js';
import { runFit } from '../pipeline/run-fit.js';
import type { ParamsSchema } from '../pipeline/stage.js';
import { warnOnce } from '../runner/execution.js';
import { BinaryClassificationEvaluator } from './binary-classification-evaluator.js';

export interface MetricValue {
  /** NaN where the rows cannot show the metric. */
  readonly value: number;
  readonly whyUndefined?: string;
}

/** Scores that rank class 0 as the given ones rank class 1. */
function mirrored(scores: Column): Column {
  if (scores.kind === 'number') return numberColumn(scores.values.map((score) => -score));
  const { length, size, values, nulls } = toDense(asVectors(scores));
  return denseColumn(
    length,
    size,
    values.map((_, at) => values[at ^ 1]),
    nulls,
  );
}

/** Spark takes any label above 0.5 for the positive class. Where the classes are settled, only the positive one is. */
function positiveAgainstRest(frame: Frame, { params }: BinaryClassificationEvaluator): Frame {
  const { classes, schema } = frame;
  if (classes?.labelCol !== params.labelCol || fieldOf(schema, params.labelCol).categories) return frame;
  const scores = fieldOf(schema, params.rawPredictionCol);
  if (classes.positive === 1 && scores.type !== 'vector') return frame;
  const indicated = frame.with({ op: 'indicate', column: params.labelCol, value: classes.positive });
  if (classes.positive === 1) return indicated;
  const step = {
    inputs: [scores.name],
    outputs: [scores],
    run: (columns: readonly Column[]) => columns.map(mirrored),
  };
  return indicated.with({ op: 'transform', by: { plan: () => [step] } });
}

export class PredictionMetrics {
  private readonly gathered = new Map<string, unknown>();
  private readonly frame: Frame;

  constructor(predictions: Frame) {
    this.frame = labelledRows(predictions).withExecution({ onWarning: warnOnce(predictions.execution) });
  }

  async statistics<Statistics>(evaluator: Evaluator<ParamsSchema, Statistics>): Promise<Statistics> {
    const key = `${evaluator.type} ${evaluator.statisticsKey()}`;
    if (!this.gathered.has(key)) {
      const isBinary = evaluator instanceof BinaryClassificationEvaluator;
      this.gathered.set(
        key,
        await runFit(isBinary ? positiveAgainstRest(this.frame, evaluator) : this.frame, evaluator),
      );
    }
    return this.gathered.get(key) as Statistics;
  }

  /** Where Spark would fail or give a figure with no meaning, such as an area of 0 for one class, this says why. */
  async measure(evaluator: Evaluator): Promise<MetricValue> {
    const statistics = await this.statistics(evaluator);
    const whyUndefined = within(evaluator.type, () => evaluator.whyUndefined?.(statistics));
    return whyUndefined
      ? { value: NaN, whyUndefined }
      : { value: metricOf(evaluator, statistics, this.frame) };
  }
}
