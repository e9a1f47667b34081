import { errorText } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import { parseRowJson } from '../../ml/spelling/row-json.js';
import { Rejection, tooDeep } from './rejection.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });
const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

function nestsBeyond(json: Uint8Array, maxDepth: number): boolean {
  if (json.length <= 2 * maxDepth) return false;
  for (let at = 0, depth = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) {
      while (++at < json.length && json[at] !== QUOTE) if (json[at] === BACKSLASH) at++;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      if (++depth > maxDepth) return true;
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
  }
  return false;
}

/** The value, or a Rejection. */
export function readJsonEvent(json: Uint8Array, maxDepth: number): unknown {
  if (nestsBeyond(json, maxDepth)) return tooDeep(maxDepth);
  try {
    return parseRowJson(utf8.decode(json));
  } catch (error) {
    rethrowOutOfMemory(error);
    return error instanceof SyntaxError
      ? new Rejection('not-json', `the event is not JSON (${errorText(error)}). Send a JSON object.`)
      : new Rejection('not-utf8', 'the event is not UTF-8 text. Send a JSON object in UTF-8.');
  }
}
