/* Whether two texts are one value that two files spell differently: `1` and `1.0`, `Churn` and `churn `. */
import { looseForm } from './names.js';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/;

/** Equal for texts that spell the same number. It works on the digits, so ids too long for a double stay apart. */
export function numberKey(text: string): string | undefined {
  const match = DECIMAL.exec(text.trim().toLowerCase());
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  if (end === 0) return '0';
  const power = Number(exponent) - fraction.length + digits.length - end;
  return `${sign === '-' ? '-' : ''}${digits.slice(0, end)}e${power}`;
}

/** Equal for texts that differ only in case, spaces, Unicode form or the spelling of a number. */
export function valueKey(text: string): string {
  const form = looseForm(text).replace(/\s+/g, ' ');
  return numberKey(form) ?? form;
}

/** Finds the places among `known` that a text could mean: its own, or else those of its other spellings. */
export function valueFinder(known: readonly string[]): (text: string) => readonly number[] {
  const exact = new Map(known.map((text, place) => [text, place]));
  const alike = new Map<string, number[]>();
  known.forEach((text, place) => {
    const key = valueKey(text);
    alike.set(key, [...(alike.get(key) ?? []), place]);
  });
  return (text) => {
    const place = exact.get(text);
    return place === undefined ? (alike.get(valueKey(text)) ?? []) : [place];
  };
}
