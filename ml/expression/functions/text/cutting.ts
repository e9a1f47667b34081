/* Functions that take a part of a text. */
import { RowFault } from '../../terms/limits.js';
import { declare, type SqlFunction } from '../declaration.js';
import { sqlSubstring } from './code-points.js';
import { forEachOccurrence, piecesBetween } from './occurrences.js';

type Side = 'start' | 'end' | 'both';
const SPACE = 0x20;

function withoutSpaces(text: string, side: Side): string {
  let [start, end] = [0, text.length];
  if (side !== 'end') while (start < end && text.charCodeAt(start) === SPACE) start++;
  if (side !== 'start') while (end > start && text.charCodeAt(end - 1) === SPACE) end--;
  return text.slice(start, end);
}

function trimmed(text: string, side: Side, characters = ' '): string {
  if (characters === ' ') return withoutSpaces(text, side);
  const unwanted = new Set(characters);
  const all = Array.from(text);
  let [start, end] = [0, all.length];
  if (side !== 'end') while (start < end && unwanted.has(all[start])) start++;
  if (side !== 'start') while (end > start && unwanted.has(all[end - 1])) end--;
  return all.slice(start, end).join('');
}

/** Of two arguments, the text is the second. */
function trimming(name: string, side: Side, where: string, word: string): SqlFunction {
  return declare({
    name,
    takes: ['first: string', 'second?: string'],
    gives: 'string',
    usage: `${name}([characters,] text)`,
    help: `Without spaces, or these characters, at ${where}. Also \`trim(${word} characters FROM text)\`.`,
    value: (first, second) =>
      second === undefined ? withoutSpaces(first, side) : trimmed(second, side, first),
  });
}

function substringIndex(text: string, separator: string, count: number): string {
  if (separator === '' || count === 0) return '';
  const places: number[] = [];
  forEachOccurrence(text, separator, 0, (at) => places.push(at) === count);
  if (places.length < Math.abs(count)) return text;
  return count > 0
    ? text.slice(0, places[count - 1])
    : text.slice(places[places.length + count] + separator.length);
}

function splitPart(text: string, separator: string, place: number): string {
  if (place === 0) throw new RowFault('split_part has no part 0. Count from 1, or from -1 at the end.');
  return piecesBetween(text, separator).at(place > 0 ? place - 1 : place) ?? '';
}

export const CUTTING_FUNCTIONS: readonly SqlFunction[] = [
  trimming('trim', 'both', 'both ends', 'BOTH'),
  trimming('ltrim', 'start', 'the start', 'LEADING'),
  trimming('rtrim', 'end', 'the end', 'TRAILING'),
  declare({
    name: 'btrim',
    takes: ['text: string', 'characters?: string'],
    gives: 'string',
    help: 'Without spaces, or these characters, at both ends.',
    value: (text, characters) => trimmed(text, 'both', characters),
  }),
  declare({
    name: 'substring',
    aliases: ['substr'],
    takes: ['text: string', 'start: int', 'length?: int'],
    gives: 'string',
    help: 'The characters from a place that counts from 1, or from -1 at the end.',
    value: sqlSubstring,
  }),
  declare({
    name: 'left',
    takes: ['text: string', 'length: int'],
    gives: 'string',
    help: 'The first characters.',
    value: (text, length) => sqlSubstring(text, 1, length),
  }),
  declare({
    name: 'right',
    takes: ['text: string', 'length: int'],
    gives: 'string',
    help: 'The last characters.',
    value: (text, length) => (length > 0 ? sqlSubstring(text, -length) : ''),
  }),
  declare({
    name: 'substring_index',
    takes: ['text: string', 'separator: string', 'count: int'],
    gives: 'string',
    help: 'What comes before that many separators. A negative count goes from the end, and gives what comes after.',
    value: substringIndex,
  }),
  declare({
    name: 'split_part',
    takes: ['text: string', 'separator: string', 'place: int'],
    gives: 'string',
    help: 'One of the parts between plain separators, from 1 or from -1 at the end. Empty if there is none.',
    value: splitPart,
  }),
];
