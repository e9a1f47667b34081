/* Most stages only add columns, and name them in their params. One with a statement may do more, and names them there. */
import { findPlace } from '../columns/schema-index.js';
import { namesOf, NUMERIC, scalarType, type Field, type Schema } from '../columns/schema.js';
import type { Selection } from '../expression/select.js';
import type { ColumnStep } from '../plan/step.js';
import { InputReader } from '../scoring/input-reader.js';
import type { Conventions } from '../spelling/conform.js';
import { matchName } from '../spelling/names.js';
import type { Stage } from './stage.js';

interface Selecting {
  readonly selection: Selection;
}

export function selectionOf(stage: Stage): Selection | undefined {
  return (stage as Partial<Selecting>).selection;
}

/** The columns that a statement passes along or leaves out by name. No step reads them, but it is planned with them. */
export function columnsListed(stage: Stage, schema: Schema): string[] {
  return (selectionOf(stage)?.items ?? []).flatMap((item) =>
    item.kind === 'all'
      ? item.except.flatMap((name) => matchName(name, namesOf(schema)) ?? [])
      : (item.expression.columnIn(schema)?.name ?? []),
  );
}

const isHeldAlike = (left: Field, right: Field): boolean =>
  NUMERIC.includes(left.type)
    ? NUMERIC.includes(right.type)
    : left.type === right.type && left.type !== 'vector';

const isScalar = ({ type }: Field): boolean => scalarType.safeParse(type).success;

/**
 * An expression's value depends on its inputs' types, and a reader guesses those anew for each file. This gives the
 * schema with training's types, and the steps for those `inputs` that are text on one side alone.
 */
export function typedAsTrained(
  given: Schema,
  trained: Schema,
  inputs: () => Schema,
  conventions: Conventions,
): { schema: Schema; steps: ColumnStep[] } {
  const steps: ColumnStep[] = [];
  const schema = given.map((field) => {
    const place = findPlace(trained, field.name);
    if (place < 0) return field;
    const known = trained[place];
    if (isHeldAlike(field, known)) return { ...field, type: known.type, sqlType: known.sqlType };
    const isText = field.type === 'string' || (known.type === 'string' && (isScalar(field) || known.sqlType));
    if (!isText || findPlace(inputs(), field.name) < 0) return field;
    const reader = new InputReader([known], conventions, new Map());
    steps.push({
      inputs: [field.name],
      outputs: [known],
      run: (columns, rows) => reader.fromColumns([field], columns, rows.fail, rows.warn),
    });
    return known;
  });
  return { schema, steps };
}
