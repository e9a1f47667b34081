/* A lookup's table, as a model holds it: numbers in one list, and each distinct text once. */
import { z } from 'zod';
import { InputError } from '../../../core/errors.js';
import { byteSize, denseColumn, numberColumn, toDense, type Column } from '../../columns/column.js';
import { concat } from '../../columns/concat.js';
import { columnType, fieldOf, sizeOf, type Field } from '../../columns/schema.js';
import { storedSqlType } from '../../columns/sql-type.js';
import { take } from '../../columns/take.js';
import { distinctTexts, textColumn } from '../../columns/text.js';
import { valueReader } from '../../columns/values.js';
import type { Frame } from '../../frame/frame.js';
import { doubles, ints } from '../../pipeline/json.js';
import { buildColumn, isTextList } from '../../plan/build-column.js';

/** Of each table. */
export const MOST_LOOKUP_ROWS = 2_000_000;
/** Of all a model's tables. As JSON they take up to three times as much, and one string holds 512 MB. */
export const MOST_LOOKUP_BYTES = 128 * 2 ** 20;

const savedColumn = z.object({
  name: z.string(),
  type: columnType,
  size: z.int().nonnegative().optional(),
  sqlType: storedSqlType.optional(),
  numbers: doubles.optional(),
  /** A list of texts is here as its JSON. */
  texts: z.custom<string[]>(isTextList, 'must be a list of texts.').optional(),
  /** Each row's place among the texts or the vectors, or -1. Absent where that is the row's own. */
  codes: ints.optional(),
});

export const lookupTable = z.object({ rows: z.int().nonnegative(), columns: z.array(savedColumn) });

export type LookupColumn = z.infer<typeof savedColumn>;
export type LookupTable = z.infer<typeof lookupTable>;

const unlessPlain = (codes: Int32Array): Int32Array | undefined =>
  codes.every((code, row) => code === row) ? undefined : codes;

function savedValues(column: Column, field: Field): Pick<LookupColumn, 'numbers' | 'texts' | 'codes'> {
  switch (column.kind) {
    case 'number':
      return { numbers: column.values };
    case 'text': {
      const { texts, codes } = distinctTexts(column);
      return { texts, codes: unlessPlain(codes) };
    }
    case 'textList': {
      const read = valueReader(column, field);
      const lists = Array.from({ length: column.length }, (_, row) => read(row));
      return savedValues(
        textColumn(lists.map((list) => (list === null ? null : JSON.stringify(list)))),
        field,
      );
    }
    default: {
      const codes = Int32Array.from({ length: column.length }, (_, row) => (column.nulls?.[row] ? -1 : row));
      return { numbers: toDense(column).values, codes: unlessPlain(codes) };
    }
  }
}

function heldBytes(column: Column): number {
  if (column.kind === 'sparse') return column.length * column.size * Float64Array.BYTES_PER_ELEMENT;
  return column.kind === 'text'
    ? column.offsets[column.length] - column.offsets[0] + column.offsets.byteLength
    : byteSize(column);
}

const TOO_LARGE = 'Leave out rows or columns, or join the table to the events before they reach Millrace.';

/** Reads the named columns. `room` is the bytes that the model's other tables have left. */
export async function collectTable(
  frame: Frame,
  names: readonly string[],
  room: number,
): Promise<{ table: LookupTable; bytes: number }> {
  const parts: (readonly Column[])[] = [];
  let [rows, bytes] = [0, 0];
  for await (const partition of frame.partitions(names)) {
    parts.push(partition.columns);
    rows += partition.rows;
    for (const column of partition.columns) bytes += heldBytes(column);
    if (rows > MOST_LOOKUP_ROWS)
      throw new InputError(
        `it has more than ${MOST_LOOKUP_ROWS.toLocaleString('en')} rows, which is the most for a lookup. ${TOO_LARGE}`,
      );
    if (bytes > room)
      throw new InputError(
        `with it, the lookups' keys and taken columns are more than ${MOST_LOOKUP_BYTES / 2 ** 20} MB, which is the most for a model. ${TOO_LARGE}`,
      );
  }
  const columns = names.map((name, i): LookupColumn => {
    const field = fieldOf(frame.schema, name);
    const spans = parts.map(({ [i]: column }) => ({
      column: column.kind === 'sparse' ? toDense(column) : column,
      first: 0,
      end: column.length,
    }));
    const { type, size, sqlType } = field;
    return { name, type, size, sqlType, ...savedValues(concat(spans), field) };
  });
  return { table: { rows, columns }, bytes };
}

function distinctValues(
  { numbers = new Float64Array(), texts = [], ...field }: LookupColumn,
  rows: number,
): Column {
  switch (field.type) {
    case 'string':
      return textColumn(texts);
    case 'strings':
      return buildColumn(
        field,
        texts.map((text): unknown => JSON.parse(text)),
        () => undefined,
      );
    case 'vector':
      return denseColumn(rows, sizeOf(field), numbers);
    default:
      return numberColumn(numbers);
  }
}

/** Gives the column's values at some rows of its table. Row -1 gives a missing value. */
export function rowTaker(table: LookupTable, column: LookupColumn): (rows: Int32Array) => Column {
  const values = distinctValues(column, table.rows);
  const { codes } = column;
  return (rows) => take(values, codes ? rows.map((row) => (row < 0 ? -1 : codes[row])) : rows);
}
