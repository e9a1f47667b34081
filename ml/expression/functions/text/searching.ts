/* Functions that measure a text, or look for a plain text in it. */
import { SQL } from '../../../columns/sql-type.js';
import { RowFault } from '../../terms/limits.js';
import { nullAwareTerm } from '../../terms/strict.js';
import { declare, type SqlFunction } from '../declaration.js';
import { countCodePoints, unitOffset } from './code-points.js';
import { firstOccurrence, forEachOccurrence } from './occurrences.js';

function placeOf(part: string, text: string, start: number): number {
  if (start < 1) return 0;
  if (part === '') return 1;
  const at = firstOccurrence(text, part, start === 1 ? 0 : unitOffset(text, start - 1));
  return at < 0 ? 0 : countCodePoints(text.slice(0, at)) + 1;
}

function locate(part: string | null, text: string | null, start: number | null = 1): number | null {
  if (start === null) return 0;
  return part === null || text === null ? null : placeOf(part, text, start);
}

/** A negative `start` counts from the end, and the search goes backwards from there. */
function instr(text: string, part: string, start = 1, occurrence = 1): number {
  if (occurrence < 1) throw new RowFault(`instr counts occurrences from 1, and was given ${occurrence}.`);
  if (part === '') return 1;
  if (start >= 0 && occurrence === 1) return placeOf(part, text, start);
  if (start === 0) return 0;
  const place = start > 0 ? start - 1 : countCodePoints(text) + start;
  if (place < 0) return 0;
  const edge = unitOffset(text, place);
  const found: number[] = [];
  if (start > 0) forEachOccurrence(text, part, edge, (at) => found.push(at) === occurrence);
  else forEachOccurrence(text.slice(0, edge + part.length), part, 0, (at) => void found.push(at));
  const at = found.at(start > 0 ? occurrence - 1 : -occurrence);
  return at === undefined ? 0 : countCodePoints(text.slice(0, at)) + 1;
}

function holding(name: string, help: string, value: (text: string, part: string) => boolean): SqlFunction {
  return declare({ name, takes: ['text: string', 'part: string'], gives: 'boolean', help, value });
}

export const SEARCHING_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'length',
    aliases: ['len', 'char_length', 'character_length'],
    takes: ['text: string'],
    gives: 'int',
    help: 'The number of code points.',
    value: countCodePoints,
  }),
  declare({
    name: 'octet_length',
    takes: ['text: string'],
    gives: 'int',
    help: 'The number of bytes in UTF-8.',
    value: (text) => Buffer.byteLength(text),
  }),
  declare({
    name: 'bit_length',
    takes: ['text: string'],
    gives: 'int',
    help: 'The number of bits in UTF-8.',
    value: (text) => 8 * Buffer.byteLength(text),
  }),
  holding('contains', 'Whether the text holds the part.', (text, part) => firstOccurrence(text, part) >= 0),
  holding('startswith', 'Whether the text starts with the part.', (text, part) => text.startsWith(part)),
  holding('endswith', 'Whether the text ends with the part.', (text, part) => text.endsWith(part)),
  declare({
    name: 'instr',
    takes: ['text: string', 'part: string', 'start?: int', 'occurrence?: int'],
    gives: 'int',
    help: 'Where the part starts, counted from 1, or 0. A negative `start` searches backwards from the end.',
    value: instr,
  }),
  declare({
    name: 'locate',
    aliases: ['position'],
    takes: ['part: string', 'text: string', 'start?: int'],
    gives: 'int',
    help: 'Where the part first starts, at `start` or later, or 0. Also `position(part IN text)`.',
    bind: ({ args }) => nullAwareTerm(SQL.int, args, locate),
  }),
  declare({
    name: 'find_in_set',
    takes: ['item: string', 'items: string'],
    gives: 'int',
    help: 'The place of an item among those that commas part, counted from 1, or 0.',
    value: (item, items) => items.split(',').indexOf(item) + 1,
  }),
];
