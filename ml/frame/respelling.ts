/* The spellings that writers give one value: `1` and `1.0`, `true` and `True`, an object's keys in any order. */
import { nestedIn } from './conform.js';
import { numberKey } from './same-value.js';
import { parseText } from './spelling.js';
import { compareTexts } from './text.js';

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareTexts(a, b)));
}

/** A double would round a long id, and so take two for one. */
const LONG_NUMBER = /[:,[]\s*-?\d{16}/;
const LONGEST_JSON = 4096;
/** Times are held to the millisecond, so finer ones cannot be told apart. */
const FINE_TIME = /\.\d{3}\d*[1-9]/;

/** Equal for texts that spell the same number, boolean, time, list or object. Undefined for any other text. */
function spellingKey(text: string): string | undefined {
  const number = numberKey(text);
  if (number !== undefined) return number;
  for (const type of ['boolean', 'timestamp'] as const) {
    const value = parseText(text, type) ?? NaN;
    if (!Number.isNaN(value) && !FINE_TIME.test(text)) return `${type} ${value}`;
  }
  const nested = text.length > LONGEST_JSON || LONG_NUMBER.test(text) ? undefined : nestedIn(text);
  return nested && JSON.stringify(nested, withSortedKeys);
}

/** Finds the categories that a text is another spelling of. They are looked over once, and only if there is need. */
export function respellingsAmong(categories: readonly string[]): (text: string) => readonly string[] {
  let byKey: Map<string | undefined, string[]> | undefined;
  return (text) => {
    const key = spellingKey(text);
    if (key === undefined) return [];
    if (!byKey) {
      byKey = new Map();
      for (const category of categories) {
        const own = spellingKey(category);
        if (own !== undefined && !byKey.get(own)?.push(category)) byKey.set(own, [category]);
      }
    }
    return byKey.get(key) ?? [];
  };
}
