import type { Partition } from '../../ml/columns/column.js';
import { namesOf, type Schema } from '../../ml/columns/schema.js';
import { formatTable } from '../../ml/columns/table.js';
import { valueReader, type Value } from '../../ml/columns/values.js';

/** Lining up columns needs all of a table's rows at once, so long output is a series of tables. */
const ROWS_PER_TABLE = 1000;

export async function* writeTable(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
): AsyncIterable<Uint8Array> {
  const waiting: Value[][] = [];
  let gap = '';
  const table = (): Uint8Array => {
    const text = `${gap}${formatTable(namesOf(schema), waiting.splice(0))}\n`;
    gap = '\n';
    return Buffer.from(text);
  };
  for await (const { rows, columns } of partitions) {
    const readers = columns.map((column, i) => valueReader(column, schema[i]));
    for (let row = 0; row < rows; row++) {
      if (waiting.length === ROWS_PER_TABLE) yield table();
      waiting.push(readers.map((read) => read(row)));
    }
  }
  yield table();
}
