/*
 * Java's classes of characters and its anchors, in the syntax of JavaScript's `u` flag. A set is the source of something
 * that matches one character. The `v` flag can nest classes as Java does, but in Node 20 it loses the negation of a class
 * in a repeated group. So sets that will not go into one pair of brackets are combined with lookaheads.
 */
const { raw } = String;

export const ANY = '[^]';

/** What is between the brackets of a class that is not negated. */
const membersOf = (set: string): string | undefined => /^\[(?!\^)(.*)]$/.exec(set)?.[1];

export function complement(set: string): string {
  const members = membersOf(set);
  return members ? `[^${members}]` : `(?:(?!${set})${ANY})`;
}

export function union(sets: readonly string[]): string {
  if (sets.length === 1) return sets[0];
  const members = sets.map(membersOf);
  return members.includes(undefined) ? `(?:(?=${sets.join('|')})${ANY})` : `[${members.join('')}]`;
}

export function intersection(sets: readonly string[]): string {
  return sets.reduce((common, set) => `(?:(?=${common})${set})`);
}

const LINE_END = raw`[\n\r\x85\u2028\u2029]`;
const UNICODE_WORD = raw`[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}]`;

export const ANY_BUT_LINE_END = complement(LINE_END);

/** By the letter of the escape. Its capital gives the complement. */
const ESCAPED: Partial<Record<string, string>> = {
  d: '[0-9]',
  s: raw`[ \t-\r]`,
  w: '[A-Za-z0-9_]',
  h: raw`[ \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000]`,
  v: raw`[\n-\r\x85\u2028\u2029]`,
};
const UNICODE_ESCAPED: typeof ESCAPED = {
  ...ESCAPED,
  d: raw`[\p{Nd}]`,
  s: raw`[\p{White_Space}]`,
  w: UNICODE_WORD,
};

export function escapedClass(letter: string, isUnicode: boolean): string | undefined {
  const set = (isUnicode ? UNICODE_ESCAPED : ESCAPED)[letter.toLowerCase()];
  return set && /[A-Z]/.test(letter) ? complement(set) : set;
}

/** These hold ASCII characters only. */
export const POSIX_CLASSES = new Map([
  ['Lower', '[a-z]'],
  ['Upper', '[A-Z]'],
  ['ASCII', raw`[\0-\x7f]`],
  ['Alpha', '[A-Za-z]'],
  ['Digit', '[0-9]'],
  ['Alnum', '[A-Za-z0-9]'],
  ['Punct', raw`[\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e]`],
  ['Graph', raw`[\x21-\x7e]`],
  ['Print', raw`[\x20-\x7e]`],
  ['Blank', raw`[ \t]`],
  ['Cntrl', raw`[\0-\x1f\x7f]`],
  ['XDigit', '[0-9A-Fa-f]'],
  ['Space', raw`[ \t-\r]`],
]);

const BINARY_PROPERTIES = new Map([
  ['IsAlphabetic', 'Alphabetic'],
  ['IsLetter', 'L'],
  ['IsDigit', 'Nd'],
  ['IsLowercase', 'Lowercase'],
  ['IsUppercase', 'Uppercase'],
  ['IsIdeographic', 'Ideographic'],
  ['IsPunctuation', 'P'],
  ['IsControl', 'Cc'],
  ['IsWhite_Space', 'White_Space'],
  ['IsWhiteSpace', 'White_Space'],
]);

/** A general category, a script or a binary property, if JavaScript has the same one. */
export function unicodeClass(name: string): string | undefined {
  const category = /^(?:Is|gc=|general_category=)?([LMNPSZC][a-zC]?)$/.exec(name)?.[1];
  const script = /^(?:Is|sc=|script=)(\w+)$/.exec(name)?.[1];
  const property = BINARY_PROPERTIES.get(name) ?? (category ? `gc=${category}` : script && `sc=${script}`);
  try {
    return property && new RegExp(raw`[\p{${property}}]`, 'u').source;
  } catch {
    return undefined;
  }
}

const NOT_INSIDE_CRLF = raw`(?!(?<=\r)\n)`;
export const LINE_START = `(?:^|(?<=${LINE_END}))${NOT_INSIDE_CRLF}(?!$)`;
export const ANY_LINE_END = `(?=$|${LINE_END})${NOT_INSIDE_CRLF}`;
export const LAST_LINE_END = raw`(?=(?:\r\n|${LINE_END})?$)${NOT_INSIDE_CRLF}`;

/** Up to Java 18, `\b` knows the letters and digits of every script with their accents, although `\w` does not. */
export function wordBoundary(isBoundary: boolean, isUnicode: boolean): string {
  const accented = raw`[\p{L}\p{Nd}]\p{Mn}*`;
  const before = isUnicode ? UNICODE_WORD : `${accented}|_`;
  const after = isUnicode ? UNICODE_WORD : raw`[\p{L}\p{Nd}_]|\p{Mn}(?<=${accented})`;
  const [afterWord, afterOther] = isBoundary ? ['!', '='] : ['=', '!'];
  return `(?:(?<=${before})(?${afterWord}${after})|(?<!${before})(?${afterOther}${after}))`;
}
