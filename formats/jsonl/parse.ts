import { errorText, escapeControls, quote } from '../../core/errors.js';
import { parseRowJson } from '../../ml/spelling/row-json.js';
import type { TextRecord } from '../text/lines.js';
import { Nesting } from './items.js';

export type JsonObject = Record<string, unknown>;

export const MOST_DEPTH = 100;
/** Starts the line of a topic's event that could not be decoded. The cause follows. */
export const UNDECODED = 'undecoded event: ';
const REMEDY = 'Write each row as one whole JSON object.';

/** Judged before parsing, since the parsed form of a long run of brackets takes fifty times their size. */
function isTooDeep(json: string): boolean {
  if (json.length <= MOST_DEPTH) return false;
  const nesting = new Nesting();
  for (let at = 0; at < json.length && nesting.depth <= MOST_DEPTH; at++) nesting.step(json.charCodeAt(at));
  return nesting.depth > MOST_DEPTH;
}

/** The record's object, or why it has none. */
export function parseObject({ text, flaw }: TextRecord): JsonObject | string {
  if (flaw) return flaw;
  if (text.startsWith(UNDECODED)) return escapeControls(text.slice(UNDECODED.length));
  if (isTooDeep(text)) return `it nests more than ${MOST_DEPTH} levels deep. Flatten it.`;
  let value: unknown;
  try {
    value = parseRowJson(text);
  } catch (error) {
    return `it is not JSON (${escapeControls(errorText(error))}). ${REMEDY}`;
  }
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isObject ? (value as JsonObject) : `${quote(value)} is not an object. ${REMEDY}`;
}
