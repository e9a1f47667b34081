/* Paths into nested columns, as columns of their own. */
import { InputError, quote, suggest } from '../../core/errors.js';
import { parsePath, pathName, type Path, type Route, type RouteStep } from '../columns/path.js';
import { fieldOf, namesOf, type Field, type Schema } from '../columns/schema.js';
import { fieldHolding, sqlTypeOf } from '../columns/sql-fields.js';
import { isNestedType, sqlTypeName, type SqlType, type StructType } from '../columns/sql-type.js';
import { valueReader } from '../columns/values.js';
import { nestedIn, type Conform } from '../spelling/conform.js';
import { withoutMissing } from '../spelling/missing-words.js';
import { looseForm, matchName } from '../spelling/names.js';
import { buildColumn } from './build-column.js';
import { keyOf, leafConformer, leafReader, parsedParent, WrongParent } from './leaf-reader.js';
import type { ColumnStep } from './step.js';

/** Adds a column for each name, as `pathFields` gave it. `missing` has the source's words for no value. */
export interface PathsOperation {
  readonly op: 'paths';
  readonly columns: readonly string[];
  readonly missing?: readonly string[];
}

/** A reader ends a column's note with this where one value of another kind keeps it from being nested. */
export const HIDES_PATHS =
  'Paths into it need that corrected, or listed in missing if it stands for no value.';

export class NoSuchField extends InputError {}

/** How far a path leads by plain navigation. */
interface Reach {
  readonly root: string;
  readonly steps: readonly RouteStep[];
  readonly type: SqlType;
  /** The part of the path that was followed, spelled as the data does. */
  readonly followed: Path;
}

function fieldStep({ fields }: StructType, key: string, parent: Path): [RouteStep, SqlType] {
  const names = fields.map(({ name }) => name);
  const name = matchName(key, names);
  if (name === undefined) {
    const advice = suggest(key, names);
    throw new NoSuchField(`${quote(pathName(parent))} has no field ${quote(key)}. ${advice}`);
  }
  const hasLookalike = names.some((other) => other !== name && looseForm(other) === looseForm(name));
  return [hasLookalike ? { key: name } : name, fields[names.indexOf(name)].type];
}

function stepInto(type: SqlType, key: string | number, parent: Path): [RouteStep, SqlType] | undefined {
  if (type.kind === 'array') return typeof key === 'number' && key >= 0 ? [key, type.item] : undefined;
  if (type.kind === 'map') return [{ key: String(key) }, type.value];
  return type.kind === 'struct' && typeof key === 'string' ? fieldStep(type, key, parent) : undefined;
}

/** Follows a path from the column that its first `length` parts name. */
function follow(field: Field, path: Path, length: number): Reach {
  let followed: Path = length === 1 ? [field.name] : [path[0], ...path.slice(1, length)];
  let type = sqlTypeOf(field);
  const steps: RouteStep[] = [];
  for (const key of path.slice(length)) {
    const next = stepInto(type, key, followed);
    if (!next) break;
    steps.push(next[0]);
    followed = [...followed, typeof key === 'number' ? key : keyOf(next[0])];
    type = next[1];
  }
  return { root: field.name, steps, type, followed };
}

/** The columns that the starts of a path name, each with the length of that start, shortest first. */
function rootsOf(schema: Schema, path: Path): [Field, number][] {
  const names = namesOf(schema);
  return path.flatMap((_, last): [Field, number][] => {
    const name = matchName(pathName([path[0], ...path.slice(1, last + 1)]), names);
    return name === undefined ? [] : [[fieldOf(schema, name), last + 1]];
  });
}

function reachOf(schema: Schema, path: Path): Reach | undefined {
  const root = rootsOf(schema, path).at(-1);
  if (root && root[1] < path.length && root[0].note?.endsWith(HIDES_PATHS))
    throw new InputError(
      `column ${quote(root[0].name)} has no ${quote(pathName(path))}. It is text because ${root[0].note}`,
    );
  return root && isNestedType(sqlTypeOf(root[0])) ? follow(root[0], path, root[1]) : undefined;
}

function deadEnd(name: string, path: Path, { followed, type }: Reach): InputError {
  const rest = path.slice(followed.length);
  const advice =
    type.kind === 'array'
      ? `Give a place in it, as in ${quote(pathName([...followed, 0, ...rest]))}, or compute a feature from it.`
      : type.kind === 'struct'
        ? 'Name one of its fields.'
        : 'Nothing is nested in it.';
  const kind = isNestedType(type) ? type.kind : sqlTypeName(type);
  return new InputError(
    `there is no column ${quote(name)}, since ${quote(pathName(followed))} has type ${kind}. ${advice}`,
  );
}

/**
 * The columns to add for these names and paths. What is a column already, or starts at no nested column, needs none.
 * A path is followed as far as it is plain navigation, and an expression does the rest. A name must lead all the way.
 */
export function pathFields(schema: Schema, wanted: Iterable<string | Path>): Field[] {
  const names = namesOf(schema);
  const fields = new Map<string, Field>();
  for (const each of wanted) {
    const isName = typeof each === 'string';
    if (isName && matchName(each, names) !== undefined) continue;
    const path = isName ? parsePath(each) : each;
    const reach = reachOf(schema, path);
    if (isName && reach && reach.followed.length < path.length) throw deadEnd(each, path, reach);
    if (!reach?.steps.length) continue;
    const usual = pathName(reach.followed);
    // `attrs['a']` would not find a column named `attrs.a`.
    const name = isName && looseForm(each) !== looseForm(usual) ? each : usual;
    fields.set(name, fieldHolding(name, reach.type));
  }
  return [...fields.values()];
}

/** Where a column of this name comes from, if it is a path into the schema's first column that it could be one into. */
export function routeOf(schema: Schema, name: string): Route | undefined {
  const path = parsePath(name);
  if (path.length === 1) return undefined;
  for (const [field, length] of rootsOf(schema, path)) {
    try {
      const { root, steps, followed } = follow(field, path, length);
      if (steps.length > 0 && followed.length === path.length) return { name, root, steps };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

export interface LeafColumn {
  readonly route: Route;
  readonly field: Field;
  readonly conform: Conform;
  /** A column that has the leaf under its whole name, in the rows that do not nest it. */
  readonly flat?: Field;
}

function rootStep(root: Field, leaves: readonly LeafColumn[], missing?: readonly string[]): ColumnStep {
  const present = withoutMissing(missing);
  const readers = leaves.map(({ route }) => leafReader(route, present));
  const flats = leaves.flatMap(({ flat }) => flat ?? []);
  // A reader's own JSON has no bare NaN and no long integer to look out for.
  const parse = root.sqlType
    ? (cell: unknown) => (typeof cell === 'string' && nestedIn(cell)) || cell
    : parsedParent;
  return {
    inputs: namesOf([root, ...flats]),
    outputs: leaves.map(({ field }) => field),
    run([column, ...others], rows) {
      const read = valueReader(column, root);
      const flatReaders = leaves.map(({ flat }) => flat && valueReader(others[flats.indexOf(flat)], flat));
      const values = leaves.map((): unknown[] => []);
      for (let row = 0; row < rows.count; row++) {
        const whole = parse(read(row));
        for (let leaf = 0; leaf < readers.length; leaf++) {
          const value = flatReaders[leaf]?.(row) ?? readers[leaf](whole);
          if (value instanceof WrongParent) rows.fail(row, value.message);
          values[leaf].push(value instanceof WrongParent ? null : leaves[leaf].conform(value, rows.warn));
        }
      }
      return leaves.map(({ field }, leaf) => buildColumn(field, values[leaf], rows.fail, true));
    },
  };
}

/** One step for each root, which parses each row's JSON once. */
export function stepsForLeaves(
  schema: Schema,
  leaves: readonly LeafColumn[],
  missing?: readonly string[],
): ColumnStep[] {
  return Array.from(new Set(leaves.map(({ route }) => route.root)), (root) =>
    rootStep(
      fieldOf(schema, root),
      leaves.filter(({ route }) => route.root === root),
      missing,
    ),
  );
}

export function pathSteps(schema: Schema, { columns, missing }: PathsOperation): ColumnStep[] {
  const leaves = columns.map((name): LeafColumn => {
    const reach = reachOf(schema, parsePath(name));
    if (!reach?.steps.length) throw new InputError(`${quote(name)} is no path into a nested column.`);
    const field = fieldHolding(name, reach.type);
    return {
      route: { name, root: reach.root, steps: reach.steps },
      field,
      conform: leafConformer(field, { missing }),
    };
  });
  return stepsForLeaves(schema, leaves, missing);
}

/** The operation that adds the columns which these names and paths need: `frame.with(withPaths(frame.schema, …))`. */
export function withPaths(
  schema: Schema,
  wanted: Iterable<string | Path>,
  missing?: readonly string[],
): PathsOperation {
  return { op: 'paths', columns: namesOf(pathFields(schema, wanted)), ...(missing && { missing }) };
}
