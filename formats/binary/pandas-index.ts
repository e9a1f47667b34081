/* pandas stores an index of evenly spaced integers as no column, but as a range in the file's metadata. */
import { z } from 'zod';
import { quote } from '../../core/errors.js';
import type { ReadContext } from '../reading.js';
import type { TypedBatch, TypedTable } from './typed-table.js';

const namedRange = z.object({
  kind: z.literal('range'),
  name: z.union([z.string(), z.number()]).transform(String),
  start: z.int(),
  stop: z.int(),
  step: z.int(),
});
const pandasMetadata = z.object({ index_columns: z.tuple([namedRange]) });

type Range = z.infer<typeof namedRange>;

function rangeIn(metadata = ''): Range | undefined {
  try {
    // Python writes a NaN, as it may occur in a frame's attrs, bare.
    const json = metadata.replace(/"(?:[^"\\]|\\.)*"|(NaN|-?Infinity)/g, (part, bare) =>
      bare ? 'null' : part,
    );
    return pandasMetadata.parse(JSON.parse(json)).index_columns[0];
  } catch {
    return undefined;
  }
}

async function* withRange(table: TypedTable, { start, step }: Range): AsyncGenerator<TypedBatch> {
  const last = table.fields.length;
  let rowsBefore = 0;
  for await (const batch of table.batches()) {
    const base = start + rowsBefore * step;
    const values = (first: number, end: number): number[] =>
      Array.from({ length: end - first }, (_, row) => base + (first + row) * step);
    yield {
      rows: batch.rows,
      column: (place) => (place === last ? Promise.resolve(values) : batch.column(place)),
      ready: (place, first, end) => (place === last ? undefined : batch.ready?.(place, first, end)),
    };
    rowsBefore += batch.rows;
  }
}

/** A range with a name becomes the last column, which is where pandas stores any other index. */
export async function withPandasIndex(
  table: TypedTable,
  metadata: string | undefined,
  countRows: () => Promise<number> | number,
  { findings }: ReadContext,
): Promise<TypedTable> {
  const range = rangeIn(metadata);
  if (!range || table.fields.some(({ name }) => name === range.name)) return table;
  const { name, start, stop, step } = range;
  // A slice or a part of a table keeps the metadata of the whole, and pandas too gives the index up then.
  if ((await countRows()) === Math.max(0, Math.ceil((stop - start) / step)))
    return {
      ...table,
      fields: [...table.fields, { name, type: 'int' }],
      batches: () => withRange(table, range),
    };
  findings.doubts.push({
    warning: `its pandas index ${quote(name)} is of another number of rows, so it is left out. Write the file after reset_index().`,
  });
  return table;
}
