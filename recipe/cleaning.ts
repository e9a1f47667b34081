/* Applies the cleaning rules that need only one row at a time: all but dropDuplicates and sample. */
import { within } from '../core/errors.js';
import type { Schema } from '../ml/columns/schema.js';
import type { Frame } from '../ml/frame/frame.js';
import { conditionStep } from '../ml/plan/condition.js';
import { whereStep } from '../ml/plan/expression-steps.js';
import { operationSteps, type Operation } from '../ml/plan/operation.js';
import type { StepRows, PlanStep } from '../ml/plan/step.js';
import { fullWindowsStep, SINCE_START } from '../ml/windows/batch/columns.js';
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
  /** In their order. A row that leaves has one of them as its reason, or else a reason that `faultIn` can read. */
  readonly rules: readonly string[];
}

/** The rules in which a row can fail, and what an error calls each. */
export const FAULTY_RULES = {
  paths: 'in a nested column',
  cast: 'in clean.cast',
  features: 'in features',
  where: 'in clean.where',
} as const;

type FaultyRule = keyof typeof FAULTY_RULES;

const FAULT_MARK = '\0';

function asFault(rule: FaultyRule, { skip }: StepRows): StepRows['fail'] {
  return (row, cause) => skip(row, rule + FAULT_MARK + cause);
}

/** Why a row was set aside as malformed, if it was. */
export function faultIn(reason: string): { rule: FaultyRule; cause: string } | undefined {
  const mark = reason.indexOf(FAULT_MARK);
  return mark < 0 ? undefined : { rule: reason.slice(0, mark) as FaultyRule, cause: reason.slice(mark + 1) };
}

/** Adds an operation. Under `maxMalformed`, a row that fails in it leaves, and does not stop the run. */
export function settingAside(
  { frame, rules }: FilteredRows,
  rule: FaultyRule,
  operation: Operation,
  { maxMalformed }: CleanRules,
): FilteredRows {
  if (!maxMalformed) return { frame: frame.with(operation), rules };
  const tolerant = removing(
    (schema) => operationSteps(operation, schema),
    (rows) => ({ fail: asFault(rule, rows) }),
  );
  return { frame: frame.with(tolerant), rules: [...rules, rule] };
}

export function applyColumnRules(source: FilteredRows, clean: CleanRules): FilteredRows {
  const operations = prepared(source.frame, clean).operations.slice(source.frame.operations.length);
  return operations.reduce(
    (soFar, operation) =>
      operation.op === 'cast'
        ? settingAside(soFar, 'cast', operation, clean)
        : { ...soFar, frame: soFar.frame.with(operation) },
    source,
  );
}

/** The rules that follow the features: dropShortWindows, dropna, filter and where. `reachMs` is the longest window's, if there are any. */
export function applyFilters(rows: FilteredRows, clean: CleanRules, reachMs?: number): FilteredRows {
  const { dropna, filter = [], where, maxMalformed } = clean;
  const rules = [...rows.rules];
  let { frame } = rows;
  const add = (
    rule: string,
    plan: (schema: Schema) => PlanStep[],
    fail?: (given: StepRows) => StepRows['fail'],
  ): void => {
    rules.push(rule);
    const redirect = (given: StepRows): Partial<StepRows> => ({
      skip: (row) => given.skip(row, rule),
      fail: fail?.(given) ?? given.fail,
    });
    frame = within(rule, () => frame.with(removing(plan, redirect)));
  };
  if (reachMs !== undefined) {
    if (clean.dropShortWindows) add('dropShortWindows', () => [fullWindowsStep(reachMs)]);
    frame = frame.drop(SINCE_START.name);
  }
  const columns = dropna === true ? frame.columns : dropna;
  if (columns) add('dropna', (schema) => operationSteps({ op: 'dropna', columns }, schema));
  filter.forEach((condition, i) => add(`filter[${i}]`, (schema) => [conditionStep(schema, condition)]));
  if (where !== undefined) {
    add(
      'where',
      (schema) => [whereStep(schema, String(where))],
      (given) =>
        maxMalformed ? asFault('where', given) : (row, cause) => given.fail(row, `clean: where: ${cause}`),
    );
  }
  return { frame, rules };
}

/** Every rule up to the filters, for a recipe with no features and no paths. */
export function applyRowRules(frame: Frame, clean: CleanRules): FilteredRows {
  return applyFilters(applyColumnRules({ frame, rules: [] }, clean), clean);
}
