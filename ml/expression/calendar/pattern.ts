/* Spark's datetime patterns, such as `yyyy-MM-dd'T'HH:mm`, cut into parts. They are java.time's, less some letters. */
import { InputError } from '../../../core/errors.js';
import { MONTH_NAMES, shortNames, WEEKDAY_NAMES } from './names.js';

export interface Letters {
  readonly kind: 'letters';
  readonly letter: string;
  readonly count: number;
}

export type PatternPart =
  | Letters
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'optional'; readonly parts: readonly PatternPart[] };

export interface TimePattern {
  readonly parts: readonly PatternPart[];
  /** With an era, `y` counts up from 1 on both sides of it. */
  readonly hasEra: boolean;
}

const LONGEST_PATTERN = 500;

const upTo = (most: number): number[] => Array.from({ length: most }, (_, i) => i + 1);

/** How many times each letter may stand in a row. */
const COUNTS: Partial<Record<string, readonly number[]>> = {
  G: upTo(4),
  y: upTo(6),
  Q: upTo(4),
  q: upTo(4),
  M: upTo(4),
  L: upTo(4),
  D: upTo(3),
  d: upTo(2),
  E: upTo(4),
  F: [1],
  a: [1],
  H: upTo(2),
  k: upTo(2),
  K: upTo(2),
  h: upTo(2),
  m: upTo(2),
  s: upTo(2),
  S: upTo(9),
  V: [2],
  z: upTo(4),
  O: [1, 4],
  X: upTo(5),
  x: upTo(5),
  Z: upTo(5),
};

/** Spark reads `z`, but which zone a name such as CST means there depends on its Java. */
const ONLY_FOR_WRITING = 'EFQqz';

/** Letters in a row, quoted text, or any one character. */
const TOKEN = /([A-Za-z])\1*|'((?:[^']|'')*)'(?!')|[^]/g;

export function timePattern(pattern: string, use: 'reading' | 'writing'): TimePattern {
  if (pattern.length > LONGEST_PATTERN)
    throw new InputError(`a time pattern may have at most ${LONGEST_PATTERN} characters.`);
  const refuse = (reason: string): InputError => new InputError(`the time pattern "${pattern}" ${reason}`);
  const sections: PatternPart[][] = [[]];
  let hasEra = false;
  for (const match of pattern.matchAll(TOKEN)) {
    const [token, letter, quoted] = [match[0], match.at(1), match.at(2)];
    const parts = sections[sections.length - 1];
    if (letter !== undefined) {
      const fault = faultOfLetters(letter, token.length, use);
      if (fault) throw refuse(`has "${token}", ${fault}`);
      hasEra ||= letter === 'G';
      parts.push({ kind: 'letters', letter, count: token.length });
    } else if (quoted !== undefined) {
      parts.push({ kind: 'literal', text: quoted === '' ? "'" : quoted.replaceAll("''", "'") });
    } else if (token === '[') {
      const inner: PatternPart[] = [];
      parts.push({ kind: 'optional', parts: inner });
      sections.push(inner);
    } else if (token === ']') {
      if (sections.length === 1) throw refuse('has a ] with no [ before it.');
      sections.pop();
    } else if (token === "'") throw refuse('has a quote that is never closed.');
    else if ('{}#'.includes(token)) throw refuse(`has ${token}, which is reserved. Put it in single quotes.`);
    else parts.push({ kind: 'literal', text: token });
  }
  return { parts: sections[0], hasEra };
}

function faultOfLetters(letter: string, count: number, use: 'reading' | 'writing'): string | undefined {
  const counts = COUNTS[letter];
  if ('YWwuec'.includes(letter)) {
    return 'and Spark refuses the letters that go by weeks. Use y for the year, or weekofyear, weekday or extract(YEAROFWEEK FROM …).';
  }
  if (!counts)
    return `which is not among the letters ${Object.keys(COUNTS).join(' ')}. Put plain text in single quotes.`;
  if (!counts.includes(count))
    return `which must be ${counts.map((times) => letter.repeat(times)).join(' or ')}.`;
  if (use === 'writing' || !ONLY_FOR_WRITING.includes(letter)) return undefined;
  return `which can be written but not read. ${letter === 'z' ? 'Use VV or XXX.' : 'Cut that part from the text.'}`;
}

/** The words that these letters stand for, from the field's least value up. Other letters stand for digits or a zone. */
export function wordsOfLetters({ letter, count }: Letters): readonly string[] | undefined {
  const full = count === 4;
  if (letter === 'G') return full ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD'];
  if (letter === 'a') return ['AM', 'PM'];
  if (letter === 'E') return full ? WEEKDAY_NAMES : shortNames(WEEKDAY_NAMES);
  if (count < 3) return undefined;
  if ('ML'.includes(letter)) return full ? MONTH_NAMES : shortNames(MONTH_NAMES);
  if (!'Qq'.includes(letter)) return undefined;
  return full ? ['1st', '2nd', '3rd', '4th'].map((nth) => `${nth} quarter`) : ['Q1', 'Q2', 'Q3', 'Q4'];
}

/** How these letters write the zone UTC. Undefined if they stand for no zone. */
export function utcOfLetters({ letter, count }: Letters): string | undefined {
  switch (letter) {
    case 'V':
    case 'z':
      return count === 4 ? 'Coordinated Universal Time' : 'UTC';
    case 'O':
      return 'GMT';
    case 'X':
      return 'Z';
    case 'x':
      return count === 1 ? '+00' : count % 2 === 0 ? '+0000' : '+00:00';
    case 'Z':
      return count < 4 ? '+0000' : count === 4 ? 'GMT' : 'Z';
    default:
      return undefined;
  }
}
