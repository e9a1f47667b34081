import type { Column } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';

/** Rows whose inputs were there, and that got no value all the same. */
export interface Loss {
  readonly column: string;
  readonly cause: 'unknown-key' | 'expression';
  readonly count: number;
  /** The first such row's key, or its inputs by name. */
  readonly example: unknown;
}

/** The rows that a step is working on, and how it turns one away. What it writes for such a row is ignored. */
export interface StepRows {
  readonly count: number;
  readonly partition: number;
  /** Leaves the row out. Only a step with `skipsRows` may. */
  readonly skip: (row: number, reason: string) => void;
  /** Stops a frame's action with this message. In scoring, only that row fails. */
  readonly fail: (row: number, message: string) => void;
  /** Tells of values that are taken, but may be mistakes. Absent where nobody listens. */
  readonly warn?: (message: string) => void;
  /** Absent where nobody counts. */
  readonly lost?: (loss: Loss) => void;
  /** Where steps keep what they have decoded of a column, so that the next need not. It lasts for one partition. */
  readonly decoded?: () => WeakMap<Column, unknown>;
}

/**
 * Computes columns from columns, row for row. It is the only form of a transform: a partition, a batch of events
 * and a single event all run the same step.
 */
export interface ColumnStep {
  readonly inputs: readonly string[];
  /** An output replaces the column of the same name, if there is one. */
  readonly outputs: Schema;
  readonly skipsRows?: boolean;
  /** It skips the rows that a user's condition refuses, so scoring runs it though no column depends on it. */
  readonly isCondition?: boolean;
  /** Its one output is its one input, under another name. */
  readonly isCopy?: boolean;
  /** For a model's step: the column that it learned to predict. */
  readonly labelCol?: string;
  run(inputs: readonly Column[], rows: StepRows): Column[];
}

export type PlanStep =
  | ColumnStep
  | { readonly select: readonly string[] }
  | { readonly rename: readonly (readonly [from: string, to: string])[] };
