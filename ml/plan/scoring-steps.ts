/*
 * What a model's steps mean for one row that is scored: which columns are its answer, and which conditions it must meet.
 * Each column is traced back to the source's columns, since whatever needs the label is for training alone.
 */
import { namesOf, type Schema } from '../columns/schema.js';
import type { ColumnStep, PlanStep } from './step.js';

interface Origin {
  /** The columns that it is computed from. */
  readonly parents: readonly Origin[];
  /** The place of the step that added it, or that added the column which it copies. Unset for one of the source's. */
  readonly addedAt?: number;
  readonly isCopy?: boolean;
}

function ancestry(origins: readonly Origin[]): Set<Origin> {
  const all = new Set(origins);
  for (const { parents } of all) for (const parent of parents) all.add(parent);
  return all;
}

export interface ScoringSteps {
  /** Without the conditions that are for training alone. */
  readonly steps: PlanStep[];
  readonly outputs: ReadonlySet<string>;
}

/** A prediction is the first predictor's columns and all after them. With no predictor, it is every new column. */
export function scoringSteps(source: Schema, steps: readonly PlanStep[]): ScoringSteps {
  let columns = new Map(source.map(({ name }): [string, Origin] => [name, { parents: [] }]));
  const isSource = new Set(columns.values());
  const find = (names: readonly string[]): Origin[] => names.flatMap((name) => columns.get(name) ?? []);
  const conditions = new Map<PlanStep, Origin[]>();
  const [labels, predicted]: Origin[][] = [[], []];

  function add(step: ColumnStep, at: number): void {
    const parents = find(step.inputs);
    if (step.isCondition) conditions.set(step, parents);
    for (const { name, role } of step.outputs) {
      const like = step.isCopy ? parents[0] : columns.get(name);
      const origin = { parents, addedAt: like ? like.addedAt : at, isCopy: step.isCopy };
      if (role !== undefined && (step.labelCol !== undefined || predicted.length === 0))
        predicted.push(origin);
      if (role !== undefined && step.labelCol) labels.push(...find([step.labelCol]));
      columns.set(name, origin);
    }
  }
  function move(step: Exclude<PlanStep, ColumnStep>): void {
    const names = new Map('rename' in step ? step.rename : []);
    const kept = 'select' in step ? new Set(step.select) : columns;
    columns = new Map(
      [...columns].flatMap(([name, origin]) => (kept.has(name) ? [[names.get(name) ?? name, origin]] : [])),
    );
  }
  for (const [at, step] of steps.entries()) {
    if ('run' in step) add(step, at);
    else move(step);
  }

  const [needed, labelled] = [ancestry(predicted), ancestry(labels)];
  const forLabel = [...labelled].filter(
    (origin) => !needed.has(origin) && (isSource.has(origin) || labels.includes(origin)),
  );
  const needsLabel = (origins: readonly Origin[]): boolean => {
    const all = ancestry(origins);
    return forLabel.some((origin) => all.has(origin));
  };
  const first = predicted.at(0)?.addedAt;
  const outputs = [...columns].filter(([, origin]) =>
    first === undefined
      ? origin.addedAt !== undefined || origin.isCopy
      : (origin.addedAt ?? -1) >= first && !needsLabel([origin]),
  );
  return {
    steps: steps.filter((step) => !needsLabel(conditions.get(step) ?? [])),
    outputs: new Set(outputs.map(([name]) => name)),
  };
}

function namesGiven(step: PlanStep): string[] {
  if ('select' in step) return [];
  return 'rename' in step ? step.rename.map(([, to]) => to) : namesOf(step.outputs);
}

/** The steps, with no select dropping these columns, unless a later one takes the name. They come before any select. */
export function sparing(names: readonly string[], steps: readonly PlanStep[]): PlanStep[] {
  return steps.map((step, at) => {
    if (!('select' in step)) return step;
    const taken = new Set([...step.select, ...steps.slice(at).flatMap(namesGiven)]);
    return { select: [...step.select, ...names.filter((name) => !taken.has(name))] };
  });
}
