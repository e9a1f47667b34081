import type { Partition } from '../../ml/columns/column.js';
import type { Schema } from '../../ml/columns/schema.js';
import { writeLines } from '../text/write-lines.js';
import { jsonSpeller } from './json-speller.js';

export function writeJsonLines(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
): AsyncIterable<Uint8Array> {
  const keys = schema.map(({ name }) => JSON.stringify(name));
  return writeLines(partitions, (columns) => {
    const spellers = columns.map((column, i) => jsonSpeller(column, schema[i]));
    return (row) => `{${spellers.map((spell, i) => `${keys[i]}:${spell(row)}`).join(',')}}`;
  });
}
