/*
 * A text that spells no time gives a missing value, which `if(hour(t) < 6, 1, 0)` turns into a plain 0. So a sender that
 * changes its format would go unseen. The term that reads a column's text as a time notes the first that it could not.
 */
import { quote } from '../../../core/errors.js';
import type { Field } from '../../columns/schema.js';
import type { SqlType } from '../../columns/sql-type.js';
import { isGap } from '../../spelling/notation.js';
import { valueTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';

const unread = new WeakMap<Term, string>();

export function timeReadingTerm(type: SqlType, text: Term, parse: (text: string) => number | null): Term {
  return valueTerm(type, [text], (given: string) => {
    const time = parse(given);
    if (time === null && !unread.has(text) && !isGap(given)) unread.set(text, given);
    return time;
  });
}

/** Tells of the first such text of a column since this was last called. */
export function warnOfUnreadTime({ name }: Field, column: Term, warn?: (message: string) => void): void {
  const text = unread.get(column);
  if (text === undefined) return;
  unread.delete(column);
  warn?.(
    `column ${quote(name)} holds ${quote(text)}, which an expression could not read as a time, and took for a missing value. ` +
      'Write times in ISO 8601, or give to_timestamp their pattern. If that is meant, use TRY_CAST.',
  );
}
