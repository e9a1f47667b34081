/*
 * Java's lower-casing. It agrees with JavaScript's on every letter but the Greek capital sigma, which has a second
 * small form for the end of a word. Java finds that end with its own rules for words: `ΟΔΟΣ-Α` and `ΟΔΟΣ1Α` are one
 * word each, and `ΟΔΟΣ:Α` is two.
 */
const LETTERS = String.raw`(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{Mc}][\p{Mn}\p{Me}\p{Cf}]*)+`;
const DIGITS = String.raw`(?:\p{N}[\p{Mn}\p{Me}\p{Cf}]*)+`;
const WORD = new RegExp(
  String.raw`(?:${LETTERS}(?:[\p{Pd}\p{Pc}\u2027"'.]${LETTERS})*|${DIGITS}(?:[\u066b"',.]${DIGITS})*)+`,
  'gu',
);
const FINAL_SIGMA = /Σ(?<=\p{Cased}\P{Cased}*Σ)(?=\P{Cased}*$)/u;

/** The languages with rules of their own, all for the dot on an i. */
const DOTTED = ['tr', 'az', 'lt'];

function withSmallSigmas(text: string): string {
  return text.replace(WORD, (word) => word.replace(FINAL_SIGMA, 'ς')).replaceAll('Σ', 'σ');
}

export function lowerCase(text: string, language?: string): string {
  const settled = text.includes('Σ') ? withSmallSigmas(text) : text;
  return language && DOTTED.includes(language) ? settled.toLocaleLowerCase(language) : settled.toLowerCase();
}
