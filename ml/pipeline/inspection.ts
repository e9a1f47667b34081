/*
 * What a stage offers to reports and to the promotion gate, so that they need not know its class. Members are
 * optional and internal: a stage has those that apply to it, and the published types have none.
 */
import type { VectorColumn } from '../columns/column.js';
import { Model } from './model.js';
import type { Stage } from './stage.js';

/** Rows of numbers, each row with one for every feature. */
export interface FeatureWeights {
  readonly kind: 'importances' | 'coefficients' | 'means' | 'centres';
  readonly rows: number[][];
  /** The classes that the rows are about, unless they count from 0. A lone row favours the last. */
  readonly labels?: number[];
}

/** A loss that the fit did not record, but that can be measured after each of its iterations. */
export interface StagedLoss {
  readonly name: string;
  readonly iterations: number;
  /** The rows' mean loss after each iteration. */
  measure(features: VectorColumn, labels: Float64Array): Float64Array;
}

/** The model of a learner. It has the param `featuresCol`, and `labelCol` unless it clusters. */
export interface Inspectable {
  /** @internal A report describes only the models that have this. */
  readonly learningTask?: 'classification' | 'regression' | 'clustering';
  /** @internal */
  featureWeights?(): FeatureWeights | undefined;
  /** @internal The objective before the first iteration, and after each. */
  recordedLoss?(): Float64Array;
  /** @internal */
  stagedLoss?(): StagedLoss;
  /** @internal The number of training rows in each cluster. */
  clusterSizes?(): readonly number[] | undefined;
}

export function isInspectable(stage: Stage): stage is Model & Inspectable {
  return stage instanceof Model && 'learningTask' in stage;
}

/** Which slot of `outputCol` counts which term of `inputCol`: the terms are either listed or hashed. */
export type TermSlots = { readonly inputCol: string; readonly outputCol: string } & (
  { readonly vocabulary: readonly string[] } | { slotOf(term: string): number }
);

/** A stage that turns lists of terms into vectors of counts. */
export interface TermCounter {
  /** @internal */
  termSlots?(): TermSlots;
}

/** A stage that gives names to the numbers of classes. */
export interface ClassNamer {
  /** @internal Whether it names this column's classes from a list of its own, which goes by their numbers. */
  namesByNumber?(column: string | undefined): boolean;
}
