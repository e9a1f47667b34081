/* Writes Spark SQL that Spark 3.5 and 4 read alike. */
import type { RouteStep } from '../../../ml/columns/path.js';
import type { TextSpan } from '../../../ml/expression/syntax/refusal.js';
import { Tokens } from '../../../ml/expression/syntax/tokens.js';

export interface Edit extends TextSpan {
  readonly text: string;
}

/** Spark 3.5 drops a doubled quote, and any Spark replaces `__THIS__` and `${…}` even within a text. */
const MISREAD = /.(?:''|"").|__THIS__|\$\{/s;

export const sqlName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export function sqlText(value: string): string {
  const escaped = value
    .replace(/[\\']/g, '\\$&')
    .replace(/_(?=_THIS__)|\$(?=\{)/g, (mark) => `\\u00${mark.charCodeAt(0).toString(16)}`);
  return `'${escaped}'`;
}

/** `get` gives a missing value beyond a list's end, whatever Spark's settings are. */
export function sqlPath(start: string, steps: readonly RouteStep[]): string {
  return steps.reduce<string>((whole, step) => {
    if (typeof step === 'number') return `get(${whole}, ${step})`;
    return typeof step === 'string' ? `${whole}.${sqlName(step)}` : `${whole}[${sqlText(step.key)}]`;
  }, start);
}

/** The text with the edits made, and with each of its quoted texts written so that no Spark misreads it. */
export function withEdits(text: string, edits: readonly Edit[]): string {
  const all = [...edits];
  const tokens = new Tokens(text);
  for (let token = tokens.next(); token.kind !== 'end'; token = tokens.next()) {
    const { kind, start, end } = token;
    const isEdited = edits.some((edit) => edit.start <= start && start < edit.end);
    if (kind === 'string' && !isEdited && MISREAD.test(text.slice(start, end)))
      all.push({ start, end, text: sqlText(token.text) });
  }
  return all
    .sort((a, b) => b.start - a.start)
    .reduce((whole, edit) => whole.slice(0, edit.start) + edit.text + whole.slice(edit.end), text);
}
