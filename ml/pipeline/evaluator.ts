import { within } from '../../core/errors.js';
import type { Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { warn } from '../runner/execution.js';
import type { Fit } from '../runner/fit.js';
import { requireFrame } from './frame-argument.js';
import { runFit } from './run-fit.js';
import { overridden, Stage, type Overrides, type ParamsSchema } from './stage.js';

/** Measures predictions: passes gather statistics, and a metric is a formula over them. */
export abstract class Evaluator<
  P extends ParamsSchema = ParamsSchema,
  Statistics = unknown,
> extends Stage<P> {
  abstract readonly metricName: string;
  abstract readonly isLargerBetter: boolean;

  /** @internal Checks the schema, and gives the passes. */
  abstract passes(schema: Schema): Fit<Statistics>;

  /** @internal */
  abstract metric(statistics: Statistics): number;

  /** @internal Why the metric, though given as asked, may mislead. */
  warnings?(statistics: Statistics, schema: Schema): string[];

  /** @internal Why these rows cannot show the metric, whatever the model: they lack a class that it needs. */
  whyUndefined?(statistics: Statistics): string | undefined;

  /** @internal The classes that the metric singles out by their numbers. */
  classNumbers?(): number[];

  /** @internal Evaluators of one type that give the same key gather the same statistics, and so can share their passes. */
  statisticsKey(): string {
    return JSON.stringify(this.params);
  }

  async evaluate(frame: Frame, overrides?: Overrides<P>): Promise<number> {
    requireFrame(frame, `${this.type}.evaluate`);
    const evaluator = overridden(this, overrides);
    return metricOf(evaluator, await runFit(frame, evaluator), frame);
  }
}

/** The metric of statistics that were gathered on the frame, which hears of any warning. */
export function metricOf(evaluator: Evaluator, statistics: unknown, frame: Frame): number {
  const value = within(evaluator.type, () => evaluator.metric(statistics));
  for (const message of evaluator.warnings?.(statistics, frame.schema) ?? [])
    warn(frame.execution, `${evaluator.type}: ${message}`);
  return value;
}
