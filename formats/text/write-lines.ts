import type { Column, Partition } from '../../ml/columns/column.js';

const CHUNK_LENGTH = 2 ** 18;

/** One line for each row, gathered into chunks. `spellerOf` is asked once for each partition. */
export async function* writeLines(
  partitions: AsyncIterable<Partition>,
  spellerOf: (columns: readonly Column[]) => (row: number) => string,
): AsyncIterable<Uint8Array> {
  for await (const { rows, columns } of partitions) {
    const spellRow = spellerOf(columns);
    for (let row = 0; row < rows;) {
      let text = '';
      while (row < rows && text.length < CHUNK_LENGTH) text += `${spellRow(row++)}\n`;
      yield Buffer.from(text);
    }
  }
}
