/* What CrossValidator and TrainValidationSplit share: try each map of params on each fold, then refit the best. */
import type { z } from 'zod';
import { InputError, within } from '../../core/errors.js';
import { findLabel } from '../classes/find-label.js';
import { settleClasses } from '../classes/settle.js';
import type { Schema } from '../columns/schema.js';
import type { MetricValue } from '../evaluation/prediction-metrics.js';
import type { Frame } from '../frame/frame.js';
import type { LabelClasses } from '../frame/label-classes.js';
import { Estimator } from '../pipeline/estimator.js';
import { requireFrame } from '../pipeline/frame-argument.js';
import type { Model } from '../pipeline/model.js';
import { fitOnClasses } from '../pipeline/pipeline.js';
import { overridden, standingFor, type Overrides } from '../pipeline/stage.js';
import { warnOnce } from '../runner/execution.js';
import { withParams, type AddressedParams } from './addresses.js';
import type { ValidatorParams } from './validated-model.js';
import { definedValues, mean, transformFold, Validation, type Fold } from './validation.js';

export abstract class Validator<P extends z.ZodType<ValidatorParams>, M extends Model> extends Estimator<
  P,
  M
> {
  protected abstract folds(frame: Frame): Fold[];

  /** `metrics` has one list for each map of params, with one value for each fold. */
  protected abstract modelOf(bestModel: Model, metrics: readonly number[][]): M;

  private get maps(): AddressedParams[] {
    return this.params.estimatorParamMaps as AddressedParams[];
  }

  /** Every setting is checked, so none fails after others have been fitted. */
  transformSchema(schema: Schema): Schema {
    const { estimator, evaluator } = this.params;
    const [first] = this.maps.map((map, i) =>
      within(`${this.type}: estimatorParamMaps[${i}]`, () => {
        const scored = withParams(estimator, map).transformSchema(schema);
        within(evaluator.type, () => evaluator.passes(scored));
        return scored;
      }),
    );
    return first;
  }

  async fit(frame: Frame, overrides?: Overrides<P>): Promise<M> {
    if (overrides !== undefined) return overridden(this, overrides).fit(frame);
    requireFrame(frame, `${this.type}.fit`);
    this.transformSchema(frame.schema);
    const { estimator, evaluator } = this.params;
    const validation = new Validation(estimator, evaluator, this.maps.flatMap(Object.keys));
    const measures = this.maps.map((): MetricValue[] => []);
    const classified = frame.withClasses(frame.classes ?? (await this.classesOf(frame)));
    for (const fold of within(this.type, () => this.folds(classified))) {
      const prepared = transformFold(await validation.untuned.fit(fold.train), fold);
      for (const [i, map] of this.maps.entries()) measures[i].push(await validation.metric(map, prepared));
    }

    const tell = warnOnce(frame.execution);
    const metrics = measures.map((folds) =>
      definedValues(folds, evaluator, (message) => tell(`${this.type}: ${message}`)),
    );
    const losses = metrics.map((values) => mean(values) * (evaluator.isLargerBetter ? -1 : 1));
    const isUndecided = metrics.every((values) => values.length === 0);
    const best = isUndecided ? 0 : losses.indexOf(Math.min(...losses.filter((loss) => !Number.isNaN(loss))));
    if (best < 0)
      throw new InputError(
        `${this.type}: ${evaluator.metricName} is NaN for every setting. Add rows, or choose another metric.`,
      );
    const bestModel = await fitOnClasses(withParams(estimator, this.maps[best]), frame);
    return standingFor(this, this.modelOf(bestModel, metrics));
  }

  /** An indexer that refuses unseen labels would fail on a fold that has all the rows of a rare class. */
  private async classesOf(frame: Frame): Promise<LabelClasses | undefined> {
    const label = findLabel(this.params.estimator, [this.params.evaluator]);
    if (label?.indexer?.params.handleInvalid !== 'error') return undefined;
    return settleClasses(frame, { ...label, isBinary: false });
  }
}
