/* Applies the cleaning rules that need only one row at a time: all but dropDuplicates and sample. */
import { within } from '../core/errors.js';
import type { Schema } from '../ml/columns/schema.js';
import type { Frame } from '../ml/frame/frame.js';
import { conditionStep } from '../ml/plan/condition.js';
import { operationSteps, type Operation } from '../ml/plan/operation.js';
import type { StepRows, PlanStep } from '../ml/plan/step.js';
import type { CleanRules } from './clean-rules.js';

/** The rules that change columns, and remove no row. The model carries them. */
export function prepared(source: Frame, { select, rename, cast, fillna }: CleanRules): Frame {
  let frame = source;
  if (select) frame = frame.select(select);
  if (rename) frame = frame.rename(rename);
  if (cast) frame = frame.cast(cast);
  return fillna ? frame.fillna(fillna) : frame;
}

/** An operation whose steps may remove rows. `redirect` replaces the functions by which they skip or fail a row. */
function removing(
  plan: (schema: Schema) => PlanStep[],
  redirect: (rows: StepRows) => Partial<StepRows>,
): Operation {
  const redirected = (step: PlanStep): PlanStep =>
    'run' in step
      ? { ...step, skipsRows: true, run: (inputs, rows) => step.run(inputs, { ...rows, ...redirect(rows) }) }
      : step;
  return { op: 'transform', by: { plan: (schema) => plan(schema).map(redirected) } };
}

export interface FilteredRows {
  readonly frame: Frame;
  /** In their order. A row that leaves has one of them as its reason, or else the message of a cast that failed. */
  readonly rules: readonly string[];
}

/** Every rule up to the filters. */
export function applyRowRules(source: Frame, clean: CleanRules): FilteredRows {
  const { dropna, filter = [], maxMalformed } = clean;
  const rules: string[] = [];
  let frame = prepared(source, clean).operations.reduce((soFar, operation) => {
    if (operation.op !== 'cast' || !maxMalformed) return soFar.with(operation);
    rules.push('cast');
    return soFar.with(
      removing(
        (schema) => operationSteps(operation, schema),
        ({ skip }) => ({ fail: skip }),
      ),
    );
  }, source);

  const add = (rule: string, plan: (schema: Schema) => PlanStep[]): void => {
    rules.push(rule);
    frame = within(rule, () =>
      frame.with(removing(plan, ({ skip }) => ({ skip: (row) => skip(row, rule) }))),
    );
  };
  const columns = dropna === true ? frame.columns : dropna;
  if (columns) add('dropna', (schema) => operationSteps({ op: 'dropna', columns }, schema));
  filter.forEach((condition, i) => add(`filter[${i}]`, (schema) => [conditionStep(schema, condition)]));
  return { frame, rules };
}
