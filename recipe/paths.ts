/*
 * Makes a column of each path that a recipe names, right after the source. So a model's inputs are leaves, and every
 * rule and stage takes a path as it does any column. The rules `select` and `rename` are extended to carry such a
 * column along with its root: under `rename: { user: u }`, the source's `user.id` becomes `u.id`.
 */
import { InputError } from '../core/errors.js';
import { parsePath, pathName, type Path } from '../ml/columns/path.js';
import { findPlace } from '../ml/columns/schema-index.js';
import { namesOf, type Schema } from '../ml/columns/schema.js';
import { startAmong } from '../ml/feature/derived/definitions.js';
import type { Operation } from '../ml/plan/operation.js';
import { pathFields, pathSteps, type PathsOperation } from '../ml/plan/paths.js';
import type { CleanRules } from './clean-rules.js';
import { namesUsed, pathsRead } from './column-names.js';
import type { Recipe } from './recipe.js';

export interface RecipePaths {
  /** Absent where the recipe names no path. */
  readonly paths?: PathsOperation;
  /** The recipe's rules, for a source that has those columns. */
  readonly clean: CleanRules;
}

const isPath = (name: string): boolean => parsePath(name).length > 1;

class PathColumns {
  readonly extracted = new Set<string>();
  /** The columns that `select` keeps, by their names in the source. Each has its name after `rename`. */
  readonly kept = new Map<string, string>();

  constructor(private readonly schema: Schema) {}

  /** The source's name for a column or a path. */
  sourceName(wanted: string | Path): string | undefined {
    if (typeof wanted === 'string' && (!isPath(wanted) || findPlace(this.schema, wanted) >= 0))
      return undefined;
    const name = pathFields(this.schema, [wanted]).at(0)?.name;
    if (name !== undefined) this.extracted.add(name);
    return name;
  }

  /** The kept column that a path starts in, and the same path from the source. */
  startOf(
    path: Path,
    features: readonly string[],
  ): { root: string; rootPath: Path; inSource: Path } | undefined {
    const starts = new Set(path.map((_, last) => pathName([path[0], ...path.slice(1, last + 1)])));
    // `tags['A']` need not be `tags['a']`, so a path in another spelling counts only where its root is gone.
    const sure = [...this.kept].flatMap(([from, name]) =>
      this.extracted.has(from) && !starts.has(name) ? [] : name,
    );
    const [root, length] =
      startAmong(path, [...sure, ...features]) ?? startAmong(path, [...this.kept.values()]) ?? [];
    const source = [...this.kept].find(([, name]) => name === root)?.[0];
    if (root === undefined || source === undefined || length === path.length) return undefined;
    const rootPath: Path = this.extracted.has(source) ? parsePath(source) : [source];
    return { root, rootPath, inSource: [...rootPath, ...path.slice(length)] };
  }

  keep(source: string | undefined, name: string): void {
    if (source !== undefined && !this.kept.has(source)) this.kept.set(source, name);
  }
}

/** What is not found here is left to the expression, whose error shows the place. */
function keepForExpression(columns: PathColumns, path: Path, { clean, features = {} }: Recipe): void {
  try {
    const start = columns.startOf(path, Object.keys(features));
    // The path must be read from the filled column.
    if (!start || Object.hasOwn(clean.fillna ?? {}, start.root)) return;
    const source = columns.sourceName(start.inSource);
    if (source === undefined) return;
    const [steps, rest] = [
      parsePath(source).slice(start.rootPath.length),
      start.inSource.length - start.rootPath.length,
    ];
    const isRenamed = start.root !== pathName(start.rootPath);
    columns.keep(source, isRenamed ? pathName([path[0], ...path.slice(1, -rest), ...steps]) : source);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** `schema` is the source's, with the recipe's names. */
export function pathsOf(schema: Schema, recipe: Recipe): RecipePaths {
  const { clean, features = {} } = recipe;
  const columns = new PathColumns(schema);
  const { kept, extracted } = columns;
  const select = clean.select?.map((name) => [columns.sourceName(name) ?? name, name] as const);
  for (const [source, name] of select ?? namesOf(schema).map((each) => [each, each])) kept.set(source, name);

  const rename = Object.entries(clean.rename ?? {}).map(([from, to]) => {
    const source = columns.sourceName(from) ?? from;
    if (extracted.has(source) && columns.startOf(parsePath(from), [])) kept.set(source, from);
    return [source, to] as const;
  });
  for (const [source, to] of rename) if (kept.has(source)) kept.set(source, to);

  const present = new Set(kept.values());
  for (const name of [...namesUsed(recipe)].filter((each) => !present.has(each) && isPath(each))) {
    const start = columns.startOf(parsePath(name), Object.keys(features));
    if (start) columns.keep(columns.sourceName(pathName(start.inSource)), name);
  }
  for (const path of pathsRead(recipe)) if (path.length > 1) keepForExpression(columns, path, recipe);
  if (extracted.size === 0) return { clean };

  const { missing } = recipe.source ?? {};
  const renamed = [...rename, ...[...kept].filter(([source, name]) => source !== name)];
  return {
    paths: { op: 'paths', columns: [...extracted], ...(missing && { missing }) },
    clean: {
      ...clean,
      ...(select && { select: [...kept.keys()] }),
      ...(renamed.length > 0 && { rename: Object.fromEntries(renamed) }),
    },
  };
}

/** The same columns, for a look at rows that cleaning has not judged: what cannot be read is missing, and no row leaves. */
export function leniently(paths: PathsOperation): Operation {
  const plan = (schema: Schema): ReturnType<typeof pathSteps> =>
    pathSteps(schema, paths).map((step) => ({
      ...step,
      run: (inputs, rows) => step.run(inputs, { ...rows, fail: () => undefined }),
    }));
  return { op: 'transform', by: { plan } };
}
