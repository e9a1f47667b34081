import { quote } from '../../core/errors.js';
import { MOST_RECORD_BYTES } from '../limits.js';
import type { RowShape } from './row-shape.js';
import { STOP } from './splitter.js';

const QUOTE_REMEDY = 'Close it or remove it, or set quote to "" if the file does not quote its cells.';

export function quoteFault(stop: number): string | undefined {
  if (stop === STOP.openQuote)
    return `a quote opens a cell and is not closed, before the file ends or within ${MOST_RECORD_BYTES / 2 ** 20} MB. ${QUOTE_REMEDY}`;
  if (stop === STOP.badQuote)
    return `a quote opens a cell, and the next one does not end it. ${QUOTE_REMEDY}`;
  return undefined;
}

export function raggedFault(count: number, { width, firstLine, dialect }: RowShape): string {
  const remedy =
    count > width
      ? 'Put quotes around a cell that holds the delimiter, set delimiter, or set skipRows to pass over a title.'
      : 'Complete the row, set delimiter, or set skipRows or skipFooter to pass over what is not part of the table.';
  return `the row has too ${count > width ? 'many' : 'few'} cells: ${count}, where line ${firstLine} has ${width}, split at ${quote(dialect.delimiter)}. ${remedy}`;
}
