/*
 * Hands frames to DuckDB. Its appender is three times as fast as writing Parquet for it, and needs no access to files.
 * Each column goes in as it is held here, as doubles or as text, and a view gives it its type. So the JSON of a column
 * that the query does not use is never parsed.
 */
import { setImmediate } from 'node:timers/promises';
import type { DuckDBAppender } from '@duckdb/node-api';
import { InputError, quote } from '../../core/errors.js';
import { isMissing, type Column } from '../../ml/columns/column.js';
import type { Field, Schema } from '../../ml/columns/schema.js';
import { sqlTypeOf } from '../../ml/columns/sql-fields.js';
import { isNestedType, SQL, sqlTypeName, type SqlType } from '../../ml/columns/sql-type.js';
import { textReader } from '../../ml/columns/text.js';
import { valueReader } from '../../ml/columns/values.js';
import type { Frame } from '../../ml/frame/frame.js';
import { jsonSpeller } from '../jsonl/json-speller.js';
import { uniformPartitions } from '../uniform-partitions.js';
import type { Database } from './database.js';

const HELD = 'held';
const SPARSE_VECTOR = 'STRUCT(size INTEGER, indices INTEGER[], "values" DOUBLE[])';
/** Heartbeats and cancellations need the event loop. */
const CELLS_BETWEEN_PAUSES = 200_000;

const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** DuckDB ignores the case of ASCII letters in names, even in quotes. */
export const foldedName = (name: string): string =>
  name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** The first two names that DuckDB would take for one. */
export function namesakesIn(names: readonly string[]): [string, string] | undefined {
  const seen = new Map<string, string>();
  for (const name of names) {
    const earlier = seen.get(foldedName(name));
    if (earlier !== undefined) return [earlier, name];
    seen.set(foldedName(name), name);
  }
  return undefined;
}

function typeName(type: SqlType): string {
  switch (type.kind) {
    case 'array':
      return `${typeName(type.item)}[]`;
    case 'map':
      return `MAP(VARCHAR, ${typeName(type.value)})`;
    case 'struct': {
      const names = type.fields.map(({ name }) => name);
      const isImpossible =
        names.length === 0 || names.some((name) => /^$|\0/.test(name)) || namesakesIn(names);
      if (isImpossible) return 'JSON';
      return `STRUCT(${type.fields.map((field) => `${identifier(field.name)} ${typeName(field.type)}`).join(', ')})`;
    }
    case 'timestamp':
      return 'TIMESTAMPTZ';
    case 'tinyint':
    case 'smallint':
    case 'int':
      // DuckDB stops where a narrow number overflows, and a query should not depend on its table's format.
      return 'BIGINT';
    case 'float':
      return 'DOUBLE';
    case 'decimal':
      if (type.wide === 'decimal') return sqlTypeName(type);
      return type.scale === 0 ? 'BIGINT' : 'DOUBLE';
    case 'void':
      return 'VARCHAR';
    default:
      return sqlTypeName(type);
  }
}

/** What gives a held column its type. */
function typed(field: Field, { kind }: Column, held: string): string {
  const type = sqlTypeOf(field);
  if (field.type === 'timestamp') return `epoch_ms(floor(${held})::BIGINT)::${typeName(type)}`;
  if (kind === 'number') return `${held}::${typeName(field.type === 'double' ? SQL.double : type)}`;
  if (!isNestedType(type)) return field.sqlType ? `TRY_CAST(${held} AS ${typeName(type)})` : held;
  const structure = JSON.stringify(kind === 'sparse' ? SPARSE_VECTOR : typeName(type));
  return `from_json(CASE WHEN json_valid(${held}) THEN ${held} END, ${literal(structure)})`;
}

function textsOf(field: Field, column: Column): (row: number) => string | null {
  if (column.kind === 'text') return textReader(column);
  const plain = { ...field, keys: undefined };
  if (column.kind !== 'sparse') return jsonSpeller(column, plain);
  const read = valueReader(column, plain);
  return (row) => JSON.stringify(read(row));
}

function cellAppender(appender: DuckDBAppender, field: Field, column: Column): (row: number) => void {
  if (column.kind === 'number')
    return (row) =>
      isMissing(column, row) ? appender.appendNull() : appender.appendDouble(column.values[row]);
  const read = textsOf(field, column);
  return (row) => (isMissing(column, row) ? appender.appendNull() : appender.appendVarchar(read(row) ?? ''));
}

async function declare(
  { connection }: Database,
  name: string,
  frame: Frame,
  columns: readonly Column[],
): Promise<void> {
  const table = `${HELD}.${identifier(name)}`;
  const held = columns.map(({ kind }, place) => `c${place} ${kind === 'number' ? 'DOUBLE' : 'VARCHAR'}`);
  const shown = frame.schema.map(
    (field, place) =>
      `${typed(field, columns[place], `${table}.c${place}`)} AS ${identifier(field.name || `column${place}`)}`,
  );
  await connection.run(
    `CREATE SCHEMA IF NOT EXISTS ${HELD}; CREATE TABLE ${table} (${held.join(', ')}); ` +
      `CREATE VIEW ${identifier(name)} AS SELECT ${shown.join(', ')} FROM ${table}`,
  );
}

/** Why a column may not have the type that its user expects. */
export interface TypeDoubt {
  readonly column: string;
  readonly doubt: string;
}

function typeDoubts(table: string, schema: Schema, isFilled: readonly boolean[]): TypeDoubt[] {
  return schema.flatMap(({ name: column, note }, place) => {
    const start = `Column ${quote(column)} of ${quote(table)}`;
    if (note !== undefined) return { column, doubt: `${start} was read as text because ${note}` };
    return isFilled[place]
      ? []
      : { column, doubt: `${start} has no values to tell its type by. Give it in columnTypes.` };
  });
}

function hasValue(column: Column): boolean {
  for (let row = 0; row < column.length; row++) if (!isMissing(column, row)) return true;
  return false;
}

export async function addTable(
  database: Database,
  name: string,
  frame: Frame,
  { signal, onRows }: { signal?: AbortSignal; onRows: (rows: number) => void },
): Promise<TypeDoubt[]> {
  const { schema } = frame;
  if (schema.length === 0) throw new InputError(`table ${quote(name)} has no columns. Give it some data.`);
  const namesakes = namesakesIn(frame.columns);
  if (namesakes)
    throw new InputError(
      `table ${quote(name)} has the columns ${namesakes.map(quote).join(' and ')}, which SQL cannot tell apart. Rename one.`,
    );
  const rowsBetweenPauses = Math.ceil(CELLS_BETWEEN_PAUSES / schema.length);
  let appender: DuckDBAppender | undefined;
  let total = 0;
  const isFilled: boolean[] = [];
  try {
    for await (const { rows, columns } of uniformPartitions(schema, frame.partitions())) {
      if (!appender) await declare(database, name, frame, columns);
      const open = (appender ??= await database.connection.createAppender(name, HELD));
      columns.forEach((column, place) => (isFilled[place] ||= hasValue(column)));
      const cells = columns.map((column, place) => cellAppender(open, schema[place], column));
      for (let row = 0; row < rows; row++) {
        for (const append of cells) append(row);
        open.endRow();
        if (++total % rowsBetweenPauses > 0) continue;
        onRows(total);
        await setImmediate();
        signal?.throwIfAborted();
      }
      // The appender's own buffer is outside DuckDB's limit on memory.
      open.flushSync();
    }
    return typeDoubts(name, schema, isFilled);
  } finally {
    appender?.clear();
    appender?.closeSync();
  }
}
