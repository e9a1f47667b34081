import type { Schema } from '../ml/columns/schema.js';
import { readText } from './read-text.js';
import type { ReadContext, ReadOptions } from './reading.js';

type Rows = Iterable<readonly string[]> | AsyncIterable<readonly string[]>;

const CHUNK_LENGTH = 2 ** 16;
const WRITTEN_AS = {
  format: 'csv',
  encoding: 'utf-8',
  delimiter: ',',
  quote: '"',
  escape: '"',
} as const;

function asCell(text: string): string {
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

async function* asCsv(rows: Rows): AsyncGenerator<Uint8Array> {
  // The mark keeps a first cell from passing for the signature of another format.
  let text = '\ufeff';
  for await (const cells of rows) {
    text += `${cells.map(asCell).join(',')}\n`;
    if (text.length < CHUNK_LENGTH) continue;
    yield Buffer.from(text);
    text = '';
  }
  yield Buffer.from(text);
}

/**
 * Finds the header and the types of a table of text cells, as for a CSV file. The rows must be of one width, with ''
 * for an empty cell, and numbers must have the mark `decimal`. `rows` may be called more than once.
 */
export function readCells(
  name: string,
  rows: () => Rows,
  decimal: ReadOptions['decimal'],
  reading: ReadContext,
): Promise<Schema> {
  const options = { ...reading.options, ...WRITTEN_AS, decimal };
  // The delimiter is ours, so it says nothing of who wrote the cells.
  const trainedOn =
    reading.trainedOn?.delimiter === undefined
      ? { ...reading.trainedOn, delimiter: WRITTEN_AS.delimiter }
      : undefined;
  return readText({ name, open: () => asCsv(rows()) }, { ...reading, options, trainedOn });
}
