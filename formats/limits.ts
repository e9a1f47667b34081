import { InputError } from '../core/errors.js';
import { rowsPerPartition } from '../ml/columns/source.js';

/** Bounds how much of a file an unclosed quote or a lack of line breaks can swallow. */
export const MOST_RECORD_BYTES = 16 * 2 ** 20;
export const MOST_COLUMNS = 100_000;

const MOST_TEXT_BYTES = 32 * 2 ** 20;

/** A partition ends with the row that fills it. Only decoded data counts, so no read size can move a boundary. */
export function isPartitionFull(rows: number, cellsPerRow: number, textBytes: number): boolean {
  return rows >= rowsPerPartition(cellsPerRow) || textBytes >= MOST_TEXT_BYTES;
}

/** A fault at one line of a file. `readFrom` puts the file's name before it. */
export function lineError(line: number, message: string): InputError {
  return new InputError(`line ${line}: ${message}`);
}

export function recordTooLong(line: number): InputError {
  return lineError(
    line,
    `the row is longer than ${MOST_RECORD_BYTES / 2 ** 20} MB. Look for a quote that is never closed, or shorten the row.`,
  );
}

export function tooManyColumns(line: number): InputError {
  return lineError(
    line,
    `there are more than ${MOST_COLUMNS} columns. Check that each row has a line of its own, or remove columns.`,
  );
}

export function changedWhileRead(): InputError {
  return new InputError('it changed while it was being read. Wait until it is written, and try again.');
}
