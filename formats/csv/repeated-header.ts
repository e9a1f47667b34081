/*
 * Files that are joined end to end repeat their header. A repeat makes its columns text, so only a table with no column
 * of values under a word is searched for one. It is then read again with those lines blank, which keeps the lines' numbers.
 */
import { asNumbers, asText, type Column } from '../../ml/columns/column.js';
import type { Source } from '../../ml/columns/source.js';
import { meaningOf } from '../../ml/spelling/notation.js';
import { CR, LF } from '../bytes.js';
import { lineBlocksOf } from '../text/lines.js';

const BLOCK_BYTES = 2 ** 18;
const MARK = Buffer.from('\ufeff');

export interface CsvHeader {
  readonly cells: readonly string[];
  /** As it is written, without its line break. */
  readonly bytes: Buffer;
}

/** Tells whether a row's cell could have been written as one of these texts. */
function matcher(column: Column, texts: readonly string[]): (row: number) => boolean {
  if (column.kind === 'number') {
    const [values, meaning] = [asNumbers(column), meaningOf(texts[0])];
    if (!meaning) return (row) => Number.isNaN(values[row]);
    return (row) => values[row] === meaning.first || values[row] === meaning.second;
  }
  const { offsets, bytes } = asText(column);
  const spellings = texts.map((text) => Buffer.from(text));
  return (row) =>
    spellings.some(
      (wanted) =>
        offsets[row + 1] - offsets[row] === wanted.length &&
        wanted.every((byte, at) => bytes[offsets[row] + at] === byte),
    );
}

/** How many of the table's rows are its header. With one column, or no word among them, names could be values too. */
export async function countRepeats({ cells }: CsvHeader, table: Source): Promise<number> {
  const named = [...cells.keys()].filter((place) => meaningOf(cells[place])?.traits === 0);
  if (cells.length < 2 || named.length === 0) return 0;
  if (named.some((place) => table.schema[place].type !== 'string')) return 0;
  let count = 0;
  for (let index = 0; index < table.partitionCount; index++) {
    let rows: number[] | undefined;
    for (let place = 0; place < cells.length && rows?.length !== 0; place++) {
      const partition = await table.load(index, [place]);
      // The first cell of a repeat may start with its file's byte-order mark.
      const texts = place === 0 ? [cells[0], `\ufeff${cells[0]}`] : [cells[place]];
      const holds = matcher(partition.columns[0], texts);
      if (rows) rows = rows.filter(holds);
      else {
        rows = [];
        for (let row = 0; row < partition.rows; row++) if (holds(row)) rows.push(row);
      }
    }
    count += rows?.length ?? 0;
  }
  return count;
}

const isEdge = (byte: number | undefined): boolean => byte === undefined || byte === LF || byte === CR;

/** Turns each line past `start` that is the header into spaces, and adds its place to `blanked`. */
export async function* withoutRepeats(
  chunks: AsyncIterable<Uint8Array>,
  { bytes: header }: CsvHeader,
  start: number,
  blanked: Set<number>,
): AsyncGenerator<Uint8Array, void> {
  let offset = 0;
  for await (const block of lineBlocksOf(chunks, { size: BLOCK_BYTES })) {
    const bytes = Buffer.from(block.bytes);
    for (let at = Math.max(0, start - offset); (at = bytes.indexOf(header, at)) >= 0; at++) {
      const first = bytes.subarray(Math.max(0, at - MARK.length), at).equals(MARK) ? at - MARK.length : at;
      if (!isEdge(bytes[first - 1]) || !isEdge(bytes[at + header.length])) continue;
      bytes.fill(' ', first, at + header.length);
      blanked.add(offset + at);
    }
    offset += bytes.length;
    yield bytes;
  }
}
