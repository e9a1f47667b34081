/*
 * Finds the columns of dates alone, and those that are text only because their whole numbers are long. The first cells
 * name the few that could be, and their values, which are read by then, settle it.
 */
import { asNumbers, type Column } from '../../ml/columns/column.js';
import { mergedNumberType, typeOfWhole } from '../../ml/columns/number-types.js';
import type { Field, Schema } from '../../ml/columns/schema.js';
import type { Source } from '../../ml/columns/source.js';
import { typedAs } from '../../ml/columns/sql-fields.js';
import { SQL, WIDE_BIGINT, type SqlType } from '../../ml/columns/sql-type.js';
import { decodeTexts } from '../../ml/columns/text.js';
import { isGap } from '../../ml/spelling/notation.js';
import type { Evidence } from './evidence.js';

const DAY_MS = 86_400_000;
/** With a leading zero or a plus it is a code, such as a telephone's. */
const WHOLE = /^\s*(0|-?[1-9]\d{0,37})\s*$/;
/** Any whole number of so many characters fits 64 bits. */
const SHORT = 18;

function suggestedType({ type }: Field, { given, sightings }: Evidence): SqlType | undefined {
  if (given || sightings.length === 0) return undefined;
  if (type === 'timestamp') return sightings.some(({ text }) => text.includes(':')) ? undefined : SQL.date;
  return type === 'string' && sightings.every(({ text }) => WHOLE.test(text)) ? WIDE_BIGINT : undefined;
}

/** Undefined if a value rules the type out. */
function confirmed(type: SqlType, column: Column): SqlType | undefined {
  if (column.kind !== 'text') return asNumbers(column).some((time) => time % DAY_MS) ? undefined : type;
  let found = type;
  for (const text of decodeTexts(column)) {
    if (text === null) continue;
    if (!WHOLE.test(text)) {
      if (!isGap(text)) return undefined;
    } else if (text.length > SHORT) found = mergedNumberType(found, typeOfWhole(BigInt(text)));
  }
  return found;
}

export async function withSqlTypes(source: Source, columns: readonly Evidence[]): Promise<Schema> {
  const { schema } = source;
  const types = columns.map((column, place) => suggestedType(schema[place], column));
  for (let index = 0; index < source.partitionCount; index++) {
    const open = types.flatMap((type, place) => (type ? { type, place } : []));
    if (open.length === 0) break;
    const partition = await source.load(
      index,
      open.map(({ place }) => place),
    );
    open.forEach(({ type, place }, i) => (types[place] = confirmed(type, partition.columns[i])));
  }
  return schema.map((field, place) => (types[place] ? typedAs(field, types[place]) : field));
}
