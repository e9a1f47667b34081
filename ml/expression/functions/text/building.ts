/* Functions that make a text from others. Each asks the size limit before it builds. */
import { SQL } from '../../../columns/sql-type.js';
import { checkTextSize } from '../../terms/limits.js';
import { nullAwareTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { argumentReader, uncastText } from './arguments.js';
import { countCodePoints, sqlSubstring } from './code-points.js';
import { piecesBetween } from './occurrences.js';

function repeated(text: string, times: number): string {
  checkTextSize(text.length * times);
  return times > 0 ? text.repeat(times) : '';
}

function joined(pieces: readonly string[], separator: string): string {
  checkTextSize(pieces.reduce((size, piece) => size + piece.length + separator.length, -separator.length));
  return pieces.join(separator);
}

function padding(name: string, side: 'start' | 'end'): SqlFunction {
  return declare({
    name,
    takes: ['text: string', 'length: int', 'pad?: string'],
    gives: 'string',
    help: `Filled at the ${side} to a length, with spaces or \`pad\`. A longer text is cut.`,
    value(text, length, pad = ' ') {
      const lacking = length - countCodePoints(text);
      if (lacking <= 0 || pad === '') return sqlSubstring(text, 1, length);
      const width = countCodePoints(pad);
      const fill = repeated(pad, Math.floor(lacking / width)) + sqlSubstring(pad, 1, lacking % width);
      return side === 'start' ? fill + text : text + fill;
    },
  });
}

/** For each character, its first place. */
function placesOf(characters: string): Map<string, number> {
  return new Map(Array.from(characters, (character, place) => [character, place] as const).reverse());
}

function prepareTranslate(call: Call): (text: string, from: string, to: string) => string {
  const readFrom = argumentReader(call, 1, placesOf);
  // Spark marks a character to be dropped with NUL, so one that becomes NUL is dropped too.
  const readTo = argumentReader(call, 2, (to) =>
    Array.from(to, (character) => (character === '\0' ? '' : character)),
  );
  return (text, from, to) => {
    const [places, substitutes] = [readFrom(from), readTo(to)];
    let translated = '';
    for (const character of text) {
      const place = places.get(character);
      translated += place === undefined ? character : (substitutes.at(place) ?? '');
    }
    return translated;
  };
}

function overlay(text: string, patch: string, start: number, length = -1): string {
  const end = start + (length < 0 ? countCodePoints(patch) : length);
  return joined([sqlSubstring(text, 1, start - 1), patch, sqlSubstring(text, end, Infinity)], '');
}

function bindConcatWs(call: Call): Term {
  const args = call.args.map(({ type }, i) =>
    call.implicit(i, i > 0 && type.kind === 'array' ? { kind: 'array', item: SQL.string } : SQL.string),
  );
  return nullAwareTerm(
    SQL.string,
    args,
    (separator: string | null, ...parts: (string | null | (string | null)[])[]) =>
      separator === null
        ? null
        : joined(
            parts.flat().filter((part) => part !== null),
            separator,
          ),
  );
}

const MASKED_KINDS = [/\p{Lu}/u, /\p{Ll}/u, /\p{Nd}/u, /./su];

function bindMask(call: Call): Term {
  const marks = ['X', 'x', 'n', null].map((usual, i) => {
    if (i + 1 >= call.args.length) return usual;
    uncastText(call, i + 1);
    const mark = call.constant(i + 1) as string | null;
    return mark === null || countCodePoints(mark) === 1
      ? mark
      : call.refuse('a mask is one character, or NULL to keep the text.', i + 1);
  });
  const masked = (character: string): string =>
    marks[MASKED_KINDS.findIndex((kind) => kind.test(character))] ?? character;
  return nullAwareTerm(
    SQL.string,
    [uncastText(call, 0)],
    (text: string | null) => text && Array.from(text, masked).join(''),
  );
}

export const BUILDING_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'concat_ws',
    takes: ['separator: string', '...parts: any'],
    gives: 'string',
    help: 'Joins texts and lists of texts with a separator, and leaves out the missing ones.',
    bind: bindConcatWs,
  }),
  padding('lpad', 'start'),
  padding('rpad', 'end'),
  declare({
    name: 'repeat',
    takes: ['text: string', 'times: int'],
    gives: 'string',
    help: 'The text that many times.',
    value: repeated,
  }),
  declare({
    name: 'space',
    takes: ['count: int'],
    gives: 'string',
    help: 'That many spaces.',
    value: (count) => repeated(' ', count),
  }),
  declare({
    name: 'replace',
    takes: ['text: string', 'part: string', 'substitute?: string'],
    gives: 'string',
    help: 'With each occurrence of a plain text replaced, or removed.',
    value: (text, part, substitute = '') => joined(piecesBetween(text, part), substitute),
  }),
  declare({
    name: 'translate',
    takes: ['text: string', 'from: string', 'to: string'],
    gives: 'string',
    help: 'With each character of `from` replaced by the one at its place in `to`, or removed if there is none.',
    prepare: prepareTranslate,
  }),
  declare({
    name: 'overlay',
    takes: ['text: string', 'patch: string', 'start: int', 'length?: int'],
    gives: 'string',
    help: 'With `patch` in place of as many characters from `start`, or of `length` characters.',
    value: overlay,
  }),
  declare({
    name: 'elt',
    takes: ['place: int', 'first: string', '...others: string'],
    gives: 'string',
    help: 'The text at a place that counts from 1. Missing if there is none.',
    bind: ({ args }) =>
      nullAwareTerm(SQL.string, args, (place: number | null, ...texts: (string | null)[]) =>
        place !== null && place >= 1 ? (texts.at(place - 1) ?? null) : null,
      ),
  }),
  declare({
    name: 'mask',
    takes: ['text: any', 'upper?: any', 'lower?: any', 'digit?: any', 'other?: any'],
    gives: 'string',
    help: 'With X for each capital, x for each small letter and n for each digit, or the constants given. NULL keeps that kind.',
    bind: bindMask,
  }),
];
