/*
 * Refuses a query that reaches past its tables, or may give other rows another time. It walks the syntax tree that
 * DuckDB's own parser gives, and not the plan, in which `range(current_date, …)` has already become a constant.
 */
import type { DuckDBConnection } from '@duckdb/node-api';
import { z } from 'zod';
import { InputError, quote, suggest } from '../../core/errors.js';
import { pointAt } from './faults.js';
import { foldedName } from './tables.js';

/** These make rows of their arguments alone. */
const TABLE_FUNCTIONS = new Set([
  'generate_series',
  'json_each',
  'json_tree',
  'range',
  'repeat',
  'repeat_row',
  'unnest',
]);
/** They read the clock or the settings, or bind a query that is text, though DuckDB records them as consistent. */
const UNRECORDED = ['current_localtime', 'current_localtimestamp', 'current_setting', 'json_serialize_plan'];
/** It is recorded as volatile only so that it is not run before it is reached. */
const HARMLESS = 'error';
/** Where no column has such a name, it is a call. */
const CLOCK_WORDS = new Set([
  'current_date',
  'current_time',
  'current_timestamp',
  'localtime',
  'localtimestamp',
]);

const parsed = z.object({
  error_message: z.string().optional(),
  statements: z.array(z.unknown()).default([]),
});

/** What the checks read of any node. */
interface SyntaxNode {
  readonly type?: unknown;
  readonly query_location?: number;
  readonly cte_map?: { readonly map?: readonly { readonly key: string; readonly value: unknown }[] };
  readonly cte_name?: string;
  readonly catalog_name?: string;
  readonly schema_name?: string;
  readonly table_name?: string;
  readonly function?: SyntaxNode;
  readonly function_name?: string;
  readonly children?: readonly unknown[];
  readonly column_names?: readonly string[];
  readonly value?: { readonly value?: unknown };
  readonly query?: unknown;
  readonly sample?: { readonly seed?: number };
}

type Refusal = readonly [message: string, node: SyntaxNode];

/** Each node, with the names of the common table expressions that it can see. */
function* nodesOf(tree: unknown, outer: readonly string[]): Generator<[SyntaxNode, readonly string[]]> {
  if (typeof tree !== 'object' || tree === null) return;
  const { cte_map: ctes, ...node } = tree as SyntaxNode;
  let visible = outer;
  for (const { key, value } of ctes?.map ?? []) {
    yield* nodesOf(value, visible);
    visible = [...visible, key];
  }
  yield [node, visible];
  for (const [part, child] of Object.entries(node)) {
    const recurs = node.type === 'RECURSIVE_CTE_NODE' && part === 'right';
    yield* nodesOf(child, recurs ? [...visible, node.cte_name ?? ''] : visible);
  }
}

const varies = (what: string): string =>
  `${what} may give something else each time, and the same tables must give the same rows. ` +
  'Write a fixed value, or for chance use hash() of a key.';

const ITEM_FUNCTIONS = new Set(['array_extract', 'list_element', 'list_extract']);

/** A recipe's paths count from 0, and in DuckDB that item is NULL in every row. */
function indexFault({ type, function_name: name = '', children = [] }: SyntaxNode): string | undefined {
  const isItem = type === 'ARRAY_EXTRACT' || ITEM_FUNCTIONS.has(foldedName(name));
  if (!isItem || (children.at(1) as SyntaxNode | undefined)?.value?.value !== 0) return undefined;
  return (
    "a query counts a list's items from 1, unlike a recipe's paths, so item 0 is always NULL. Write [1] for the first. " +
    'For JSON write -> 0, and for a map use map_extract_value.'
  );
}

export class QueryGuard {
  private constructor(
    private readonly connection: DuckDBConnection,
    private readonly tables: readonly string[],
    private readonly columns: ReadonlySet<string>,
    private readonly unstable: ReadonlySet<string>,
    private readonly macros: readonly (readonly [name: string, definition: string])[],
  ) {}

  /** `tables` has the names of each table's columns. */
  static async of(
    connection: DuckDBConnection,
    tables: ReadonlyMap<string, readonly string[]>,
  ): Promise<QueryGuard> {
    const listed = await connection.runAndReadAll(
      "SELECT lower(function_name), macro_definition FROM duckdb_functions() WHERE stability <> 'CONSISTENT' OR function_type = 'macro'",
    );
    const functions = z.array(z.tuple([z.string(), z.string().nullable()])).parse(listed.getRowsJS());
    const unstable = functions.flatMap(([name, macro]) => (macro === null && name !== HARMLESS ? name : []));
    return new QueryGuard(
      connection,
      [...tables.keys()],
      new Set([...tables.values()].flat().map(foldedName)),
      new Set([...unstable, ...UNRECORDED]),
      functions.flatMap(([name, macro]) => (macro === null ? [] : [[name, macro] as const])),
    );
  }

  /** Throws unless the text is one statement that only reads, and passes every check. */
  async check(select: string): Promise<void> {
    const refusal = await this.refusalOf(select, this.columns);
    if (refusal) throw new InputError(refusal[0] + pointAt(select, refusal[1].query_location));
  }

  private async refusalOf(select: string, columns: ReadonlySet<string>): Promise<Refusal | undefined> {
    const result = await this.connection.runAndReadAll(
      'SELECT json_serialize_sql($1::VARCHAR, skip_null := true)',
      [select],
    );
    const { statements } = parsed.parse(parseTree(z.string().parse(result.getRowsJS()[0][0])));
    if (statements.length !== 1) return [ONE_SELECT, {}];
    for (const [node, ctes] of nodesOf(statements, [])) {
      const fault = this.tableFault(node, ctes) ?? indexFault(node) ?? (await this.valueFault(node, columns));
      if (fault !== undefined) return [fault, node];
    }
    return undefined;
  }

  private tableFault(node: SyntaxNode, ctes: readonly string[]): string | undefined {
    if (node.sample && (node.sample.seed ?? -1) < 0)
      return 'a sample with no seed gives other rows each time. Give it one, as in USING SAMPLE 10% (bernoulli, 1).';
    const ownTables = 'A query reads only the tables that it is given, so name any file among those.';
    if (node.type === 'SHOW_REF' && !node.query) return `SHOW is not allowed. ${ownTables}`;
    if (node.type === 'TABLE_FUNCTION') {
      const name = node.function?.function_name ?? '';
      return TABLE_FUNCTIONS.has(foldedName(name))
        ? undefined
        : `${quote(name)} is not allowed in FROM. ${ownTables}`;
    }
    if (node.type !== 'BASE_TABLE') return undefined;
    const parts = [node.catalog_name, node.schema_name, node.table_name].filter(Boolean);
    const [name, known] = [parts.join('.'), [...this.tables, ...ctes]];
    if (parts.length === 1 && known.map(foldedName).includes(foldedName(name))) return undefined;
    return `there is no table ${quote(name)}. ${suggest(name, known)}${/[./]/.test(name) ? ` ${ownTables}` : ''}`;
  }

  private async valueFault(node: SyntaxNode, columns: ReadonlySet<string>): Promise<string | undefined> {
    if (node.type === 'COLUMN_REF') {
      const word = foldedName(node.column_names?.at(-1) ?? '');
      return CLOCK_WORDS.has(word) && !columns.has(word) ? varies(word) : undefined;
    }
    if (node.function_name === undefined) return undefined;
    const name = foldedName(node.function_name);
    // With one argument, it counts from today.
    if (this.unstable.has(name) || (name === 'age' && (node.children?.length ?? 0) < 2))
      return varies(`${name}()`);
    for (const [macro, definition] of this.macros)
      if (macro === name && (await this.refusalOf(`SELECT ${definition}`, new Set())))
        return varies(`${name}()`);
    return undefined;
  }
}

export const ONE_SELECT = 'it must be one statement that only reads, such as SELECT, WITH, PIVOT or UNPIVOT.';

/** DuckDB writes a constant such as 1e999 as a bare word, which is no JSON. */
function parseTree(text: string): unknown {
  return JSON.parse(
    text.replace(/("(?:[^"\\]|\\.)*")|-?(?:Infinity|NaN)/g, (_, string?: string) => string ?? '0'),
  );
}
