/* DuckDB's failures as ours. Its messages have several lines, with a caret under the place. */
import { errorText, escapeControls, InputError, ServiceError } from '../../core/errors.js';
import { foldedName, type TypeDoubt } from './tables.js';

const CONTEXT_CHARACTERS = 60;
const MOST_CAUSES = 3;
const ABOUT_TYPES = /^(Conversion Error|Binder Error: (No function matches|Cannot (compare|mix)))/;

/** The line that holds the byte at `offset`, with a caret under it, as DuckDB shows a place. Empty if there is none. */
export function pointAt(query: string, offset = Infinity): string {
  const bytes = Buffer.from(query);
  if (offset >= bytes.length) return '';
  const lines = bytes.toString('utf8', 0, offset).split('\n');
  const before = `LINE ${lines.length}: ${lines[lines.length - 1].slice(-CONTEXT_CHARACTERS)}`;
  const after = bytes.toString('utf8', offset).split(/\r?\n/)[0].slice(0, CONTEXT_CHARACTERS);
  return `\n\n${printable(before + after)}\n${' '.repeat(printable(before).length)}^`;
}

function printable(text: string): string {
  return text.replaceAll('\t', ' ').split(/\r?\n/).map(escapeControls).join('\n');
}

/** An error that is not DuckDB's stays as it is. Only a failing disk is worth another try. */
export function queryFault(error: unknown, megabytes: number): unknown {
  const message = printable(errorText(error).replace(/^Failed to [\w ]+: /, '')).trimEnd();
  const kind = /^([A-Za-z ]+) Error: /.exec(message)?.[1];
  if (error instanceof InputError || kind === undefined) return error;
  if (kind === 'IO')
    return new ServiceError(
      `DuckDB cannot use its temporary folder (${message}). Free some space there, or set TMPDIR.`,
    );
  if (/it exists in the \w+ extension/.test(message))
    return new InputError(
      message.replace(/\n+Please try installing[^]*?(?=\n\nLINE|$)/, ' A query may load no extension.'),
    );
  if (!/Out of Memory|could not allocate|failed to (allocate|pin)/i.test(message.split('\n')[0]))
    return new InputError(message);
  return new InputError(
    `it needs more than the ${megabytes} MB that DuckDB may use (${message.split('\n')[0]}). Raise MILLRACE_MEMORY_MB, or make the query smaller.`,
  );
}

/** Lines to follow a message about types, for the doubtful columns that the query names. */
export function likelyCauses(message: string, query: string, doubts: readonly TypeDoubt[]): string {
  if (!ABOUT_TYPES.test(message)) return '';
  const words = (text: string): string =>
    ` ${foldedName(text)
      .replace(/[^\p{L}\p{N}_]+/gu, ' ')
      .trim()} `;
  const named = doubts.filter(({ column }) => words(query).includes(words(column)));
  return named
    .slice(0, MOST_CAUSES)
    .map(({ doubt }) => `\n${doubt}`)
    .join('');
}
