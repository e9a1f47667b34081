import { asNumbers, asText, isMissing, type Column, type Partition } from '../../ml/columns/column.js';
import type { Field, Schema } from '../../ml/columns/schema.js';
import { textReader } from '../../ml/columns/text.js';
import { spell } from '../../ml/spelling/spelling.js';
import { jsonSpeller } from '../jsonl/json-speller.js';
import { writeLines } from '../text/write-lines.js';
import type { WriteOptions } from '../writing.js';

// Other readers may split at a semicolon, a tab or a bar, or trim what is not quoted.
const NEEDS_QUOTES = /[",;\t|\r\n]|^\s|\s$|^$/;
const FORMULA = /^([\t\r]|\s*[=+\-@＝＋－＠])/;
const SIGNED_NUMBER = /^[+-]\d+(\.\d+)?$/;

function quoted(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A spreadsheet shows a cell that starts with an apostrophe, and never runs it. */
function defused(text: string): string {
  return quoted(FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text);
}

function cellSpeller(
  column: Column,
  field: Field,
  spellText: (text: string) => string,
): (row: number) => string {
  const { type } = field;
  if (type === 'string') {
    const read = textReader(asText(column));
    return (row) => spellText(read(row) ?? '');
  }
  if (type === 'vector' || type === 'strings') {
    const spellJson = jsonSpeller(column, field);
    return (row) => quoted(spellJson(row));
  }
  const values = asNumbers(column);
  return (row) => spell(values[row], type);
}

export async function* writeCsv(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
  { raw }: WriteOptions,
): AsyncIterable<Uint8Array> {
  const spellText = raw ? quoted : defused;
  yield Buffer.from(`${schema.map(({ name }) => spellText(name)).join(',')}\n`);
  yield* writeLines(partitions, (columns) => {
    const spellers = columns.map((column, i) => cellSpeller(column, schema[i], spellText));
    return (row) => {
      const line = columns.map((column, i) => (isMissing(column, row) ? '' : spellers[i](row))).join(',');
      // Readers skip a blank row, so a row of missing values starts with an empty quoted cell.
      return line.length < columns.length ? `""${line}` : line;
    };
  });
}
