/* How alike two texts are, in spelling or in sound. */
import { distance } from 'fastest-levenshtein';
import { RowFault } from '../../terms/limits.js';
import { declare, type SqlFunction } from '../declaration.js';
import { countCodePoints } from './code-points.js';

/** The work is the product of the two lengths. */
const LONGEST_PAIR = 10_000;

/** The library compares UTF-16 units, so each character of the shorter text gets one, and all others share unit 0. */
function distanceInCodePoints(shorter: string, longer: string): number {
  const units = new Map(
    Array.from(new Set(shorter), (character, i) => [character, String.fromCharCode(i + 1)]),
  );
  const recoded = (text: string): string =>
    Array.from(text, (character) => units.get(character) ?? '\0').join('');
  return distance(recoded(shorter), recoded(longer));
}

function levenshtein(left: string, right: string, most = Infinity): number {
  const [first, second] = [countCodePoints(left), countCodePoints(right)];
  if (Math.abs(first - second) > most) return -1;
  if (first * second > LONGEST_PAIR ** 2) {
    throw new RowFault(
      `levenshtein takes texts whose lengths multiply to at most ${(LONGEST_PAIR ** 2).toLocaleString('en')}, and these have ${first} and ${second} characters. Shorten them with left.`,
    );
  }
  let edits: number;
  if (first === left.length && second === right.length) edits = distance(left, right);
  else edits = first < second ? distanceInCodePoints(left, right) : distanceInCodePoints(right, left);
  return edits > most ? -1 : edits;
}

/** For A to Z. 0 parts two sounds that are alike, and 7 does not. */
const SOUNDS = '01230127022455012623017202';
const soundOf = (letter: string): string | undefined =>
  /[a-zA-Z]/.test(letter) ? SOUNDS[letter.toUpperCase().charCodeAt(0) - 'A'.charCodeAt(0)] : undefined;

function soundex(text: string): string {
  let last = soundOf(text.charAt(0));
  if (last === undefined) return text;
  let code = text[0].toUpperCase();
  for (let at = 1; at < text.length && code.length < 4; at++) {
    const sound = soundOf(text[at]) ?? '0';
    if (sound === '7') continue;
    if (sound !== '0' && sound !== last) code += sound;
    last = sound;
  }
  return code.padEnd(4, '0');
}

export const LIKENESS_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'levenshtein',
    takes: ['left: string', 'right: string', 'most?: int'],
    gives: 'int',
    help: 'The fewest edits of one character that turn one text into the other, or -1 if that is above `most`.',
    value: levenshtein,
  }),
  declare({
    name: 'soundex',
    takes: ['text: string'],
    gives: 'string',
    help: 'A code for how an English name sounds, such as R163.',
    value: soundex,
  }),
];
