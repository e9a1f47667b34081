/* A select list as steps. Each item sees the table's columns, and after those the aliases of the items before it. */
import { quote } from '../../core/errors.js';
import { findPlace } from '../columns/schema-index.js';
import { fieldOf, namesOf, type Field, type Schema } from '../columns/schema.js';
import type { Selection } from '../expression/select.js';
import { refusal } from '../expression/syntax/refusal.js';
import { matchName } from '../spelling/names.js';
import { expressionStep, whereStep } from './expression-steps.js';
import type { ColumnStep, PlanStep } from './step.js';

/** A name for a new column while the old one of its name may still be read. */
const provisional = (name: string): string => `\0${name}`;

function copyStep(field: Field, name: string): ColumnStep {
  return { inputs: [field.name], outputs: [{ ...field, name }], run: (columns) => [...columns] };
}

export function selectSteps(schema: Schema, { items, where }: Selection): PlanStep[] {
  const own = namesOf(schema);
  const steps: PlanStep[] = where ? [whereStep(schema, where)] : [];
  const scope = [...schema];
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
    const name = column && !item.hasAlias && column.name.endsWith(`.${item.name}`) ? column.name : item.name;
    if (column?.name === name) {
      choose(name, name);
      continue;
    }
    const heldAs = findPlace(scope, name) < 0 ? name : provisional(name);
    choose(name, heldAs);
    const step = column ? copyStep(column, heldAs) : expressionStep(scope, heldAs, item.expression);
    steps.push(step);
    if (matchName(name, own) === undefined) scope.push(step.outputs[0]);
  }

  const held = [...chosen.values()];
  if (held.length !== scope.length || held.some((name, at) => name !== scope[at].name))
    steps.push({ select: held });
  const rename = [...chosen]
    .filter(([name, heldAs]) => name !== heldAs)
    .map(([name, heldAs]) => [heldAs, name] as const);
  return rename.length > 0 ? [...steps, { rename }] : steps;
}
