/* A select list as steps. Each item sees the table's columns, and after those the aliases of the items before it. */
import { quote } from '../../core/errors.js';
import { append, copyOf, findPlace } from '../columns/schema-index.js';
import { fieldOf, namesOf, NUMERIC, type Field, type Schema } from '../columns/schema.js';
import type { Expression } from '../expression/expression.js';
import type { Selection } from '../expression/select.js';
import { refusal } from '../expression/syntax/refusal.js';
import { matchName } from '../spelling/names.js';
import { expressionStep, whereStep } from './expression-steps.js';
import type { ColumnStep, PlanStep } from './step.js';

/** A name for a new column while the old one of its name may still be read. */
function freeName(name: string, scope: Schema): string {
  return findPlace(scope, name) < 0 ? name : freeName(`${name} (new)`, scope);
}

/** A number that takes a prediction's place is the prediction from then on. */
function inRoleOf(replaced: Field | undefined, step: ColumnStep): ColumnStep {
  const [field] = step.outputs;
  const isPrediction =
    replaced?.role === 'prediction' && replaced.type === 'double' && NUMERIC.includes(field.type);
  return isPrediction ? { ...step, outputs: [{ ...field, type: 'double', role: 'prediction' }] } : step;
}

function conditionStep(schema: Schema, condition: Expression): ColumnStep {
  const step = whereStep(schema, condition);
  const reason = `it does not meet WHERE ${condition.written}.`;
  return {
    ...step,
    isCondition: true,
    run: (columns, rows) => step.run(columns, { ...rows, skip: (row) => rows.skip(row, reason) }),
  };
}

function copyStep(field: Field, name: string): ColumnStep {
  return {
    inputs: [field.name],
    outputs: [{ ...field, name }],
    isCopy: true,
    run: (columns) => [...columns],
  };
}

export function selectSteps(schema: Schema, { items, where }: Selection): PlanStep[] {
  const own = namesOf(schema);
  const steps: PlanStep[] = where ? [conditionStep(schema, where)] : [];
  const scope = copyOf(schema);
  /** By each column's name in the result, its name until then. */
  const chosen = new Map<string, string>();

  for (const item of items) {
    const choose = (name: string, heldAs: string): void => {
      if (chosen.has(name))
        throw refusal(
          item.text,
          item,
          `there would be two columns named ${quote(name)}. Give one another name, or leave one out with * EXCEPT (…).`,
        );
      chosen.set(name, heldAs);
    };
    if (item.kind === 'all') {
      const left = new Set(item.except.map((name) => fieldOf(schema, matchName(name, own) ?? name).name));
      for (const name of own) if (!left.has(name)) choose(name, name);
      continue;
    }
    const column = item.expression.columnIn(scope);
    const { name } = item;
    if (column?.name === name) {
      choose(name, name);
      continue;
    }
    const heldAs = freeName(name, scope);
    choose(name, heldAs);
    const step = column
      ? copyStep(column, heldAs)
      : inRoleOf(
          schema.find((field) => field.name === name),
          expressionStep(scope, heldAs, item.expression),
        );
    steps.push(step);
    if (matchName(name, own) === undefined) append(scope, step.outputs[0]);
  }

  const present = [...own, ...steps.flatMap((step) => ('run' in step ? namesOf(step.outputs) : []))];
  const held = [...chosen.values()];
  if (held.length !== present.length || held.some((name, at) => name !== present[at]))
    steps.push({ select: held });
  const rename = [...chosen]
    .filter(([name, heldAs]) => name !== heldAs)
    .map(([name, heldAs]) => [heldAs, name] as const);
  return rename.length > 0 ? [...steps, { rename }] : steps;
}
