/* The spellings that writers give one value: `1` and `1.0`, `true` and `True`, an object's keys in any order. */
import { compareTexts } from '../columns/text.js';
import { nestedIn } from './conform.js';
import { numberKey } from './same-value.js';
import { parseText } from './spelling.js';

/** A double would round a long id, and so take two for one. */
const LONG_NUMBER = /[:,[]\s*-?\d{16}/;
const LONGEST_JSON = 4096;
/** Times are held to the millisecond, so finer ones cannot be told apart. */
const FINE_TIME = /\.\d{3}\d*[1-9]/;

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** What a file that calls a UUID binary gives for it. */
const SIXTEEN_BYTES = /^[A-Za-z\d+/]{22}==$/;
/** A double has up to 17 digits, and the shortest text for a float of 32 bits up to 9. */
const WIDENED = /\.\d{9}/;

/** A file of 32-bit floats gives 0.10000000149011612 for 0.1. */
function narrowed(text: string): string {
  const value = Number(text);
  if (!WIDENED.test(text) || Math.fround(value) !== value) return text;
  let digits = 1;
  while (Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return value.toPrecision(digits);
}

function scalarKey(text: string): string | undefined {
  const number = numberKey(narrowed(text));
  if (number !== undefined) return number;
  for (const type of ['boolean', 'timestamp'] as const) {
    const value = parseText(text, type) ?? NaN;
    if (!Number.isNaN(value) && !FINE_TIME.test(text)) return `${type} ${value}`;
  }
  if (UUID.test(text)) return `uuid ${text.replaceAll('-', '').toLowerCase()}`;
  return SIXTEEN_BYTES.test(text) ? `uuid ${Buffer.from(text, 'base64').toString('hex')}` : undefined;
}

/** An object's keys are sorted. Within it, a text of digits is no number, but a time is a time however it is written. */
function inOneSpelling(_key: string, value: unknown): unknown {
  if (typeof value === 'number') return Number(narrowed(String(value)));
  if (typeof value === 'string') return numberKey(value) === undefined ? (scalarKey(value) ?? value) : value;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareTexts(a, b)));
}

/** Equal for texts that spell the same number, boolean, time, UUID, list or object. Undefined for any other text. */
function spellingKey(text: string): string | undefined {
  const nested = text.length > LONGEST_JSON || LONG_NUMBER.test(text) ? undefined : nestedIn(text);
  return nested ? JSON.stringify(nested, inOneSpelling) : scalarKey(text);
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
