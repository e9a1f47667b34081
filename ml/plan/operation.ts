import type { ScalarType, Schema } from '../columns/schema.js';
import { parseSelectItem } from '../expression/select.js';
import { randomStream, uniformAt } from '../random.js';
import { castSteps } from './cast.js';
import { expressionStep, whereStep } from './expression-steps.js';
import { foldStep, type FoldSide } from './fold.js';
import { indicatorStep } from './indicator.js';
import { dropnaStep, fillnaSteps, type Fill } from './missing.js';
import { pathSteps, type PathsOperation } from './paths.js';
import type { LogicalPlan } from './plan.js';
import { selectSteps } from './select-steps.js';
import type { ColumnStep, PlanStep } from './step.js';
import { twoClassesStep } from './two-classes.js';

export interface StepMaker {
  plan(schema: Schema): PlanStep[];
}

/** An operation that is plain data, so that a thread can rebuild it. */
export type BuiltInOperation =
  | { readonly op: 'select'; readonly columns: readonly string[] }
  | PathsOperation
  | { readonly op: 'rename'; readonly names: readonly (readonly [string, string])[] }
  | { readonly op: 'cast'; readonly types: readonly (readonly [string, ScalarType])[] }
  | { readonly op: 'fillna'; readonly fills: readonly (readonly [string, Fill])[] }
  | { readonly op: 'dropna'; readonly columns: readonly string[] }
  | { readonly op: 'compute'; readonly name: string; readonly expression: string }
  | { readonly op: 'where'; readonly condition: string }
  | { readonly op: 'selectExpr'; readonly items: readonly string[] }
  | ({ readonly op: 'fold' } & FoldSide)
  | { readonly op: 'indicate'; readonly column: string; readonly value: number }
  | { readonly op: 'twoClasses'; readonly column: string }
  | { readonly op: 'sample'; readonly seed: number; readonly from: number; readonly to: number };

/** What a frame remembers of each call that made it. */
export type Operation =
  | BuiltInOperation
  /** `computes` is the column that a user's function makes. */
  | { readonly op: 'transform'; readonly by: StepMaker; readonly computes?: string };

/** Keeps the rows whose draw is in [from, to). Ranges that tile [0, 1) split a frame with no overlap and no loss. */
function sampleStep(seed: number, from: number, to: number): ColumnStep {
  return {
    inputs: [],
    outputs: [],
    skipsRows: true,
    run(_inputs, rows) {
      const stream = randomStream(seed, rows.partition);
      for (let row = 0; row < rows.count; row++) {
        const draw = uniformAt(stream, row);
        if (draw < from || draw >= to) rows.skip(row, 'it is not in the sample.');
      }
      return [];
    },
  };
}

export function operationSteps(operation: Operation, schema: Schema): PlanStep[] {
  switch (operation.op) {
    case 'select':
      return [{ select: operation.columns }];
    case 'paths':
      return pathSteps(schema, operation);
    case 'rename':
      return [{ rename: operation.names }];
    case 'cast':
      return castSteps(schema, operation.types);
    case 'fillna':
      return fillnaSteps(schema, operation.fills);
    case 'dropna':
      return [dropnaStep(operation.columns)];
    case 'compute':
      return [expressionStep(schema, operation.name, operation.expression)];
    case 'where':
      return [whereStep(schema, operation.condition)];
    case 'selectExpr':
      return selectSteps(schema, { items: operation.items.map(parseSelectItem) });
    case 'fold':
      return [foldStep(schema, operation)];
    case 'indicate':
      return [indicatorStep(operation.column, operation.value)];
    case 'twoClasses':
      return [twoClassesStep(operation.column)];
    case 'sample':
      return [sampleStep(operation.seed, operation.from, operation.to)];
    case 'transform':
      return operation.by.plan(schema);
  }
}

export function extend(plan: LogicalPlan, operations: readonly Operation[]): LogicalPlan {
  return operations.reduce((soFar, operation) => soFar.with(operationSteps(operation, soFar.schema)), plan);
}
