/* The tables that a recipe names besides its source. Whatever is listed here is located, uploaded, read and kept alike. */
import { toJson } from '../ml/pipeline/json.js';
import { lookupTablesOf, type LookupSource } from './features.js';
import type { Recipe } from './recipe.js';
import type { TableSource } from './source.js';

export function lookupTableName({ path, options }: LookupSource): string {
  return `lookup ${path}${Object.keys(options).length > 0 ? ` with ${JSON.stringify(toJson(options))}` : ''}`;
}

/** `name` is what the query calls it. */
export const queryTableName = (name: string): string => `source.tables.${name}`;

export const isQueryTable = (name: string): boolean => name.startsWith(queryTableName(''));

/** By the name that messages, jobs and versions know each by, in an order that is the same wherever it is parsed. */
export function tablesOf(recipe: Recipe): Map<string, TableSource> {
  const ofQuery = Object.entries(recipe.source?.tables ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
  return new Map([
    ...ofQuery.map(
      ([name, table]) => [queryTableName(name), typeof table === 'string' ? { path: table } : table] as const,
    ),
    ...lookupTablesOf(recipe).map(
      (table) => [lookupTableName(table), { ...table.options, path: table.path }] as const,
    ),
  ]);
}
