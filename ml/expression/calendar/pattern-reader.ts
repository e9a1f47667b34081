/* A timestamp from text, by a pattern. The rules are java.time's strict ones: each part takes what it can and never gives any
   back, and the whole text must be used. Case does not matter. */
import { type Letters, type PatternPart, timePattern, utcOfLetters, wordsOfLetters } from './pattern.js';
import { placeOfField, ReadFields } from './read-fields.js';
import { zoneAtStart } from './zones.js';

/** Gives the place after what it read, or FAILED. */
type Reader = (text: string, at: number, fields: ReadFields) => number;

const FAILED = -1;
const [PLUS, MINUS, ZERO] = [43, 45, 48];
const MOST_DIGITS = 19;

/** What follows an offset's sign, for one to five of X or x. */
const OFFSET_DIGITS = ['(##)(##)?', '(##)(##)', '(##):(##)', '(##)(##)(##)?', '(##):(##)(?::(##))?'];

export function patternReader(pattern: string): (text: string) => number | null {
  const { parts, hasEra } = timePattern(pattern, 'reading');
  const read = sequenceReader(parts);
  const fields = new ReadFields(hasEra);
  return (text) => {
    fields.present = 0;
    fields.zone = undefined;
    return read(text, 0, fields) === text.length ? fields.timestamp() : null;
  };
}

function sequenceReader(parts: readonly PatternPart[]): Reader {
  const readers = parts.map((part, i) => {
    if (part.kind === 'literal') return literalReader(part.text);
    return part.kind === 'optional' ? optionalReader(part.parts) : lettersReader(part, parts.slice(i + 1));
  });
  return (text, start, fields) => {
    let at = start;
    for (let i = 0; i < readers.length && at !== FAILED; i++) at = readers[i](text, at, fields);
    return at;
  };
}

function optionalReader(parts: readonly PatternPart[]): Reader {
  const read = sequenceReader(parts);
  return (text, at, fields) => {
    const { present, zone } = fields;
    const end = read(text, at, fields);
    if (end !== FAILED) return end;
    fields.present = present;
    fields.zone = zone;
    return at;
  };
}

function literalReader(literal: string): Reader {
  const lower = literal.toLowerCase();
  const code = literal.length === 1 ? literal.charCodeAt(0) : NaN;
  return (text, at) => {
    const end = at + literal.length;
    return text.charCodeAt(at) === code || text.slice(at, end).toLowerCase() === lower ? end : FAILED;
  };
}

function lettersReader(letters: Letters, following: readonly PatternPart[]): Reader {
  if (letters.letter === 'V') return readZone;
  const utc = utcOfLetters(letters);
  if (utc !== undefined) return offsetReader(letters, utc);
  const words = wordsOfLetters(letters);
  if (words) return wordReader(letters, words);
  return letters.letter === 'S'
    ? fractionReader(letters.count)
    : numberReader(letters, widthToLeave(following));
}

function wordReader({ letter }: Letters, words: readonly string[]): Reader {
  const place = placeOfField(letter);
  const least = 'ML'.includes(letter) ? 1 : 0;
  const lower = words.map((word) => word.toLowerCase());
  const longest = Math.max(...words.map((word) => word.length));
  return (text, at, fields) => {
    const next = text.slice(at, at + longest).toLowerCase();
    const found = lower.findIndex((word) => next.startsWith(word));
    return found >= 0 && fields.set(place, found + least) ? at + lower[found].length : FAILED;
  };
}

/** The fewest and the most digits that these letters read. */
function widthsOf({ letter, count }: Letters): [least: number, most: number] {
  if (letter === 'S') return [1, count];
  if (count === 1 || (letter === 'y' && count !== 2)) return [count, MOST_DIGITS];
  return [count, letter === 'D' ? 3 : count];
}

/** In `yyyyMMdd` the year leaves four digits to the numbers of fixed width. It leaves none if one of free width ends the run. */
function widthToLeave(following: readonly PatternPart[]): number {
  let width = 0;
  for (const part of following) {
    if (part.kind !== 'letters' || wordsOfLetters(part) || utcOfLetters(part)) break;
    const [least, most] = widthsOf(part);
    if (least !== most) return part.letter === 'S' ? width : 0;
    width += most;
  }
  return width;
}

function endOfDigits(text: string, start: number, most: number): number {
  const limit = Math.min(start + most, text.length);
  let at = start;
  while (at < limit && (text.charCodeAt(at) - ZERO) >>> 0 <= 9) at++;
  return at;
}

function valueOfDigits(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + text.charCodeAt(at) - ZERO;
  return value;
}

function numberReader(letters: Letters, leave: number): Reader {
  const place = placeOfField(letters.letter);
  const [least, most] = widthsOf(letters);
  const century = letters.letter === 'y' && letters.count === 2 ? 2000 : 0;
  /** Such a year has a plus sign exactly when it has more digits than letters. */
  const padded = letters.letter === 'y' && letters.count >= 4;
  return (text, at, fields) => {
    const sign = text.charCodeAt(at);
    const negative = sign === MINUS && most === MOST_DIGITS;
    const positive = sign === PLUS && padded;
    const start = negative || positive ? at + 1 : at;
    const found = endOfDigits(text, start, least === most ? most : most + leave) - start;
    if (found < least) return FAILED;
    const width = Math.max(least, found - leave);
    const value = valueOfDigits(text, start, start + width);
    if (negative ? value === 0 : padded && positive !== width > least) return FAILED;
    return fields.set(place, negative ? -value : century + value) ? start + width : FAILED;
  };
}

function fractionReader(most: number): Reader {
  const place = placeOfField('S');
  const nanosInLast = Array.from({ length: 10 }, (_, digits) => 10 ** (9 - digits));
  return (text, at, fields) => {
    const end = endOfDigits(text, at, most);
    return end > at && fields.set(place, valueOfDigits(text, at, end) * nanosInLast[end - at]) ? end : FAILED;
  };
}

function offsetReader({ letter, count }: Letters, utc: string): Reader {
  const place = placeOfField('X');
  const afterGmt = count === 1 ? '(\\d\\d?)(?::(\\d\\d)(?::(\\d\\d))?)?' : '(\\d\\d):(\\d\\d)(?::(\\d\\d))?';
  const digits = OFFSET_DIGITS[letter === 'Z' && count < 4 ? 1 : count - 1].replaceAll('##', '[0-5]\\d');
  const source =
    utc === 'GMT' ? `GMT(?:([+-])${afterGmt}|(?![+-]))` : `${utc.replace('+', '\\+')}|([+-])${digits}`;
  const offset = new RegExp(source, 'iy');
  return (text, at, fields) => {
    offset.lastIndex = at;
    const match = offset.exec(text);
    if (!match) return FAILED;
    const [, sign, hours = '0', minutes = '0', seconds = '0'] = match;
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    return fields.set(place, sign === '-' ? -size : size) ? offset.lastIndex : FAILED;
  };
}

function readZone(text: string, at: number, fields: ReadFields): number {
  const found = zoneAtStart(text.slice(at));
  if (!found) return FAILED;
  fields.zone = found.zone;
  return at + found.length;
}
