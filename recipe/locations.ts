/* Where a recipe's data is. `--data` is relative to the current folder, and a recipe's paths to the recipe. */
import { dirname, posix, resolve } from 'node:path';
import { InputError, quote, quoteAll, suggest } from '../core/errors.js';
import { isUrl } from '../infra/object-store/open-store.js';
import type { Recipe } from './recipe.js';
import { isQueryTable, queryTableName, tablesOf } from './source-tables.js';
import type { TableSource } from './source.js';
import { topicLocation } from './topic-source.js';

export interface Locations {
  /** Absent for a query. */
  readonly source?: string;
  /** By the names that `tablesOf` gives. */
  readonly tables: ReadonlyMap<string, string>;
}

/** S3 knows nothing of `.` and `..`. */
function urlBeside(url: string, path: string): string {
  const [, bucket, key] = /^(.*?:\/\/[^/]*)(.*)$/s.exec(url) ?? [];
  return bucket + posix.join('/', posix.dirname(key), path);
}

export function locationOf({ path, topic }: TableSource, recipePath: string): string {
  if (topic !== undefined) return topicLocation(topic);
  if (path === undefined)
    throw new InputError(`${recipePath} names no data. Add "source": { "path": … }, or pass --data.`);
  if (isUrl(path)) return path;
  return isUrl(recipePath) ? urlBeside(recipePath, path) : resolve(dirname(recipePath), path);
}

function givenLocation(data: string): string {
  if (data === '') throw new InputError('--data is empty. Give a path or an s3:// URL.');
  return isUrl(data) || data === '-' ? data : resolve(data);
}

/** The table of a query that a `--data` is for, and its path. A path may hold `=` too, as in `events/day=1`. */
function tableGiven(names: readonly string[], data: string): [name: string, path: string] {
  const named = names.find((name) => data.startsWith(`${name}=`));
  if (named !== undefined) return [named, data.slice(named.length + 1)];
  if (names.length === 1) return [names[0], data];
  if (names.length === 0)
    throw new InputError("--data replaces a table, but the recipe's query has none. Leave it out.");
  const unknown = /^(\w+)=/.exec(data)?.[1];
  throw new InputError(
    unknown === undefined
      ? `the recipe's query has the tables ${quoteAll(names)}. Say which one --data replaces, as in --data ${names[0]}=PATH.`
      : `--data: the recipe's query has no table ${quote(unknown)}. ${suggest(unknown, names)}`,
  );
}

/** Those that `--data` gives. For the same data, the last one counts. */
function givenLocations({ source }: Recipe, data: readonly string[] = []): Locations {
  if (source?.duckdb === undefined) return { source: data.map(givenLocation).at(-1), tables: new Map() };
  const given = data.map((each) => tableGiven(Object.keys(source.tables ?? {}), each));
  return { tables: new Map(given.map(([name, path]) => [queryTableName(name), givenLocation(path)])) };
}

/** `locate` is asked for those that `--data` does not give. The source has no name. */
export function locationsBy(
  recipe: Recipe,
  data: readonly string[] | undefined,
  locate: (table: TableSource, name?: string) => string,
): Locations {
  const given = givenLocations(recipe, data);
  const { source = {} } = recipe;
  return {
    source: source.duckdb === undefined ? (given.source ?? locate(source)) : undefined,
    tables: new Map(
      [...tablesOf(recipe)].map(([name, table]) => [name, given.tables.get(name) ?? locate(table, name)]),
    ),
  };
}

export function locationsOf(recipe: Recipe, recipePath: string, data?: readonly string[]): Locations {
  return locationsBy(recipe, data, (table) => locationOf(table, recipePath));
}

/** What a query goes by, where a source's location is shown. */
export function queryLocation({ tables }: Locations): string {
  const read = [...tables].flatMap(([name, location]) => (isQueryTable(name) ? location : []));
  return read.length > 0 ? `SQL over ${[...new Set(read)].join(', ')}` : 'SQL';
}
