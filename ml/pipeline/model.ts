import type { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { computedAdvice } from '../columns/computed.js';
import { findPlace } from '../columns/schema-index.js';
import { noSuchColumn, type Field, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { warn } from '../runner/execution.js';
import type { GivenColumns } from '../scoring/input-reader.js';
import { Notices } from '../scoring/notices.js';
import type { SourceHandling } from '../scoring/preparation.js';
import { Scorer, type Prediction, type ShownFeatures } from '../scoring/scorer.js';
import { requireFrame } from './frame-argument.js';
import { withMovedInputs } from './moved-inputs.js';
import { overridden, type Overrides, type ParamsSchema } from './stage.js';
import { Transformer } from './transformer.js';

/** What a model was fitted on. It is saved with the model, and is no part of its fingerprint. */
export interface Training extends SourceHandling {
  /** The columns that the fit read, the label included. */
  readonly schema: Schema;
  /** For an indexer that numbers a run's label: its output, and what predictions call each class. */
  readonly classes?: { readonly labelCol: string; readonly names: readonly string[] };
}

/** A transformer that an estimator fitted. */
export abstract class Model<P extends ParamsSchema = ParamsSchema, Fitted = unknown> extends Transformer<P> {
  #scorer?: Scorer;
  #warned?: Set<string>;

  /** @internal The fitted numbers, as plain data. */
  protected readonly fitted: Fitted;
  /** @internal */
  protected readonly training: Training;

  /** @internal */
  constructor(params: z.input<P>, fitted: Fitted, training: Training) {
    super(params);
    this.fitted = fitted;
    this.training = training;
  }

  /** The columns that `predict` needs. The label is never one of them. */
  get inputSchema(): Schema {
    return this.scorer.inputs;
  }

  /**
   * Scores one row, with the same arithmetic as `transform`. Throws an InputError if the row cannot be scored. A row
   * with none of the model's columns, or with a doubtful value, gives one of Node's warnings, once for each matter.
   * A window's value must be in the row: `EventHistory` computes it.
   *
   * @example
   * ```ts
   * import { DecisionTreeClassifier, Frame } from 'millrace';
   *
   * const rows = Frame.fromRows([1, 2, 8, 9].map((x) => ({ features: [x], label: x > 5 ? 1 : 0 })));
   * const model = await new DecisionTreeClassifier().fit(rows);
   * console.log(model.predict({ features: [7] }));
   * // { rawPrediction: [ 0, 2 ], probability: [ 0, 1 ], prediction: 1 }
   * ```
   */
  predict(row: object): Prediction {
    return this.predictGiven(row);
  }

  /** @internal */
  predictGiven(row: object, given?: GivenColumns): Prediction {
    const notices = new Notices();
    const [outcome] = this.scorer.scoreRows([row], notices, undefined, given);
    if (outcome.error !== undefined) throw new InputError(outcome.error);
    for (const { about, kind, message } of notices.isEmpty ? [] : notices.list('row')) {
      // Unseen categories are what `handleInvalid: keep` asked for, and a lookup gives a missing value by design.
      if (kind === 'unseen' || kind === 'unknown-key' || this.#warned?.has(about)) continue;
      (this.#warned ??= new Set()).add(about);
      warn({}, message);
    }
    return outcome.prediction;
  }

  /** Lazy: the columns are checked now, and computed when an action needs them. */
  override transform(frame: Frame, overrides?: Overrides<P>): Frame {
    requireFrame(frame, `${this.type}.transform`);
    const model = overridden(this, overrides);
    const isLacking = (field: Field): boolean =>
      computedAdvice(field) !== undefined && findPlace(frame.schema, field.name) < 0;
    const lacking = model.training.schema.some(isLacking) && model.inputSchema.find(isLacking);
    if (!lacking) return frame.with({ op: 'transform', by: model });
    throw new InputError(
      `${this.type}: ${noSuchColumn(lacking.name, frame.schema, computedAdvice(lacking)).message}`,
    );
  }

  /** @internal */
  override remade(params: object): this {
    const { fitted, training } = this;
    const modelClass = this.constructor as ModelClass<this>;
    const schema = withMovedInputs(training.schema, this, new modelClass(params, fitted, training));
    return new modelClass(params, fitted, { ...training, schema });
  }

  /** @internal */
  get scorer(): Scorer {
    return (this.#scorer ??= this.scorerShowing({}));
  }

  /** @internal */
  scorerShowing(features: ShownFeatures): Scorer {
    const { schema } = this.training;
    return new Scorer(schema, this.plan(schema), this.training, features);
  }

  /** @internal */
  get saved(): { fitted: Fitted; training: Training } {
    return { fitted: this.fitted, training: this.training };
  }
}

export type ModelClass<M extends Model = Model> = new (
  params: unknown,
  fitted: unknown,
  training: Training,
) => M;
