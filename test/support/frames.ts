import { take } from '../../ml/columns/take.js';
import { Frame } from '../../ml/frame/frame.js';
import { rowSource } from '../../ml/frame/from-rows.js';

/** The rows cut into a few small partitions, so that little data exercises merges and threads. */
export function partitioned(rows, partitionCount = 5) {
  const whole = rowSource(rows);
  const edge = (index) => Math.floor((rows.length * index) / partitionCount);
  return Frame.of({
    schema: whole.schema,
    partitionCount,
    async load(index, places) {
      const { columns } = await whole.load(0, places);
      const chosen = Int32Array.from({ length: edge(index + 1) - edge(index) }, (_, i) => edge(index) + i);
      return { index, rows: chosen.length, columns: columns.map((column) => take(column, chosen)) };
    },
  });
}

/** One column as a list. */
export const valuesOf = async (frame, name) => (await frame.select(name).collect()).map((row) => row[name]);

/** A frame of one column. */
export const frameOf = (name, values) => Frame.fromRows(values.map((value) => ({ [name]: value })));
