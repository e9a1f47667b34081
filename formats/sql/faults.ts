/* DuckDB's failures as ours. Its messages have several lines, with a caret under the place. */
import { errorText, escapeControls, InputError, ServiceError } from '../../core/errors.js';

const CONTEXT_CHARACTERS = 60;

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
  if (!/Out of Memory|could not allocate|failed to (allocate|pin)/i.test(message.split('\n')[0]))
    return new InputError(message);
  return new InputError(
    `it needs more than the ${megabytes} MB that DuckDB may use (${message.split('\n')[0]}). Raise MILLRACE_MEMORY_MB, or make the query smaller.`,
  );
}
