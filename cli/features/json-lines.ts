import { jsonSpeller } from '../../formats/jsonl/json-speller.js';
import { writeLines } from '../../formats/text/write-lines.js';
import type { Column, Partition } from '../../ml/columns/column.js';
import type { Field, Schema } from '../../ml/columns/schema.js';
import { isNestedType } from '../../ml/columns/sql-type.js';
import { textReader } from '../../ml/columns/text.js';
import { nestedIn } from '../../ml/spelling/conform.js';

function featureSpeller(column: Column, field: Field): (row: number) => string {
  const spell = jsonSpeller(column, field);
  if (column.kind !== 'text' || !field.sqlType || !isNestedType(field.sqlType)) return spell;
  const read = textReader(column);
  return (row) => {
    const text = read(row);
    // The text itself keeps every digit. In JSON, a line break can only be a space between values.
    return text !== null && nestedIn(text) ? text.replace(/[\r\n]/g, ' ') : spell(row);
  };
}

/** JSON Lines in which a nested feature is the value itself. A source's nested column stays the text that it is. */
export function writeFeatureLines(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
  features: ReadonlySet<string>,
): AsyncIterable<Uint8Array> {
  const keys = schema.map(({ name }) => JSON.stringify(name));
  return writeLines(partitions, (columns) => {
    const spellers = schema.map((field, i) =>
      (features.has(field.name) ? featureSpeller : jsonSpeller)(columns[i], field),
    );
    return (row) => `{${spellers.map((spell, i) => `${keys[i]}:${spell(row)}`).join(',')}}`;
  });
}
