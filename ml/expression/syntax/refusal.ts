import { escapeControls, InputError } from '../../../core/errors.js';

/** A stretch of an expression's text. */
export interface TextSpan {
  readonly start: number;
  readonly end: number;
}

const MOST_AROUND = 50;
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

const shown = (text: string): string => escapeControls(text.replace(/[\t\r]/g, ' '));
const widthOf = (text: string): number => Array.from(text.replace(/\p{M}/gu, '').replace(WIDE, '  ')).length;

/** The message, then the line that has the place, with carets under it. */
export function refusal(text: string, { start, end }: TextSpan, message: string): InputError {
  const lineStart = start === 0 ? 0 : text.lastIndexOf('\n', start - 1) + 1;
  const lineEnd = `${text}\n`.indexOf('\n', start);
  const stop = Math.min(end, lineEnd, start + MOST_AROUND);
  const [from, to] = [Math.max(lineStart, start - MOST_AROUND), Math.min(lineEnd, stop + MOST_AROUND)];
  const before = (from > lineStart ? '…' : '') + shown(text.slice(from, start));
  const marked = shown(text.slice(start, stop));
  const after = shown(text.slice(stop, to)) + (to < lineEnd ? '…' : '');
  const carets = ' '.repeat(widthOf(before)) + '^'.repeat(Math.max(1, widthOf(marked)));
  return new InputError(`${message}\n  ${before}${marked}${after}\n  ${carets}`);
}
