/* What a window takes from each event, as columns: a time, a key, and a value that is missing where `where` fails. */
import { InputError, quote, within } from '../../core/errors.js';
import { fieldOf, namesOf, scalarType, type Field, type Schema } from '../columns/schema.js';
import { fieldHolding } from '../columns/sql-fields.js';
import { isNestedType, sqlTypeName } from '../columns/sql-type.js';
import { Expression } from '../expression/expression.js';
import { expressionStep } from '../plan/expression-steps.js';
import type { ColumnStep } from '../plan/step.js';
import { matchName } from '../spelling/names.js';
import type { WindowFeature } from './definition.js';

export interface WindowInputs {
  /** The window's own column. */
  readonly field: Field;
  /** Each step's one output is named after what it computes, so windows that need the same have steps of one name. */
  readonly time: ColumnStep;
  readonly key: Schema;
  /** Absent for a count of all events. */
  readonly value?: ColumnStep;
}

const columnNamed = (schema: Schema, name: string): string => matchName(name, namesOf(schema)) ?? name;
const stepOf = (schema: Schema, text: string): ColumnStep => expressionStep(schema, `\0${text}`, text);
/** The new line ends any comment. */
const bracketed = (text: string): string => `(${text}\n)`;

function timeStep(schema: Schema, time: string): ColumnStep {
  const { name, type } = fieldOf(schema, columnNamed(schema, time));
  if (type === 'timestamp' || type === 'string')
    return stepOf(schema, `timestamp(\`${name.replaceAll('`', '``')}\`)`);
  throw new InputError(
    `column ${quote(name)} has type ${type}, but must hold timestamps, or text that spells them. ` +
      'If it counts from 1970, name a feature that is made with timestamp_seconds or timestamp_millis.',
  );
}

function keyField(schema: Schema, by: string): Field {
  const field = fieldOf(schema, columnNamed(schema, by), scalarType.options);
  if (!field.sqlType || !isNestedType(field.sqlType)) return field;
  throw new InputError(`column ${quote(field.name)} is nested. Name one of its fields, such as its id.`);
}

/** The window's column, and the expression for what it aggregates. */
function aggregated(schema: Schema, { name, aggregate, of }: WindowFeature): [Field, string | undefined] {
  const count: Field = { name, type: 'int' };
  if (of === undefined) return [count, undefined];
  const { type } = new Expression(of).bind(schema);
  if (aggregate === 'count') return [count, `if(${bracketed(of)} IS NULL, NULL, 1)`];
  const own = fieldHolding(name, type);
  const isArithmetic = aggregate === 'sum' || aggregate === 'avg' || aggregate === 'stddev';
  if (isNestedType(type) || (isArithmetic && own.type === 'timestamp')) {
    const remedy = isNestedType(type) ? 'Use one of its parts.' : 'Use unix_timestamp, or min or max.';
    throw new InputError(`${quote(of)} has type ${sqlTypeName(type)}, which has no ${aggregate}. ${remedy}`);
  }
  if (!isArithmetic) return [aggregate === 'countDistinct' ? count : own, bracketed(of)];
  // A sum of whole numbers is a double too, since it may outgrow what a column of them holds.
  return [{ name, type: 'double' }, own.type === 'string' ? `double(${bracketed(of)})` : bracketed(of)];
}

/** Checks a window against the columns and features that it may read. */
export function windowInputs(schema: Schema, feature: WindowFeature): WindowInputs {
  const { aggregate, where, by } = feature;
  const [field, given] = within(aggregate, () => aggregated(schema, feature));
  if (where !== undefined) within('where', () => new Expression(where).bind(schema, { isCondition: true }));
  const text = where === undefined ? given : `if(${bracketed(where)}, ${given ?? 1}, NULL)`;
  return {
    field,
    time: within('time', () => timeStep(schema, feature.time)),
    key: within('by', () => by.map((name) => keyField(schema, name))),
    value: text === undefined ? undefined : stepOf(schema, text),
  };
}

/** The columns and features that a window reads, by their names in `schema`. */
export function columnsReadBy(schema: Schema, feature: WindowFeature): string[] {
  const { time, key, value } = windowInputs(schema, feature);
  return [...time.inputs, ...namesOf(key), ...(value?.inputs ?? [])];
}
