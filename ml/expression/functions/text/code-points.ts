/* Spark counts a text's code points, and JavaScript its UTF-16 units. They differ only where a text has a surrogate pair. */
import { isInsidePair } from '../../../regex/backtracker.js';

const SURROGATE = /[\ud800-\udfff]/;

export function countCodePoints(text: string): number {
  let count = text.length;
  if (SURROGATE.test(text)) for (let at = 1; at < text.length; at++) if (isInsidePair(text, at)) count--;
  return count;
}

/** The unit at which the code point numbered `place` starts, or the text's end. */
export function unitOffset(text: string, place: number): number {
  if (!SURROGATE.test(text)) return Math.min(place, text.length);
  let at = 0;
  for (let left = place; left > 0 && at < text.length; left--) at += isInsidePair(text, at + 1) ? 2 : 1;
  return at;
}

/** `place` counts from 1, or from -1 at the end. 0 is taken for 1. */
export function sqlSubstring(text: string, place: number, length = 2 ** 31 - 1): string {
  const start = place > 0 ? place - 1 : place < 0 ? countCodePoints(text) + place : 0;
  const [from, to] = [Math.max(start, 0), Math.max(start + length, 0)];
  return SURROGATE.test(text)
    ? text.slice(unitOffset(text, from), unitOffset(text, to))
    : text.slice(from, to);
}

/** The JVM writes half of a pair as a question mark. */
export function withoutHalfPairs(text: string): string {
  return SURROGATE.test(text) ? text.replace(/\p{Cs}/gu, '?') : text;
}
