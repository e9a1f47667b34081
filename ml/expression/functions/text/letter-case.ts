/* Spark maps case with ICU, as JavaScript does: ß grows to SS, and a capital sigma at the end of a word becomes ς. */
import { declare, type SqlFunction } from '../declaration.js';

const DIGRAPHS = ['Ǆǅǆ', 'Ǉǈǉ', 'Ǌǋǌ', 'Ǳǲǳ'];
const GEORGIAN = /[\u10d0-\u10ff]/;
const IOTA_BELOW = '\u0345';

/** JavaScript has no title case. It is the capital, but for letters that stand for two, and for Georgian. */
function titleOf(letter: string): string {
  const capital = letter.toUpperCase();
  if (letter < '\x80' || letter === 'ŉ' || letter === IOTA_BELOW) return capital;
  if (GEORGIAN.test(letter)) return letter;
  const digraph = DIGRAPHS.find((forms) => forms.includes(letter));
  if (digraph) return digraph[1];
  if (letter.normalize('NFD').endsWith(IOTA_BELOW)) {
    const title = capital.slice(0, -1) + IOTA_BELOW;
    return title.normalize().length === 1 ? title.normalize() : title;
  }
  const [first, ...rest] = Array.from(capital);
  return first + rest.join('').toLowerCase();
}

function titled(word: string): string {
  if (word === '') return word;
  const first = String.fromCodePoint(word.codePointAt(0) ?? 0);
  return titleOf(first) + word.toLowerCase().slice(first.toLowerCase().length);
}

export const LETTER_CASE_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'upper',
    aliases: ['ucase'],
    takes: ['text: string'],
    gives: 'string',
    help: 'In capitals.',
    value: (text) => text.toUpperCase(),
  }),
  declare({
    name: 'lower',
    aliases: ['lcase'],
    takes: ['text: string'],
    gives: 'string',
    help: 'In small letters.',
    value: (text) => text.toLowerCase(),
  }),
  declare({
    name: 'initcap',
    takes: ['text: string'],
    gives: 'string',
    help: 'With a capital at the start and after each space, and small letters elsewhere.',
    value: (text) => text.split(' ').map(titled).join(' '),
  }),
];
