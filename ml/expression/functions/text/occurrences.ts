/*
 * Finds one text in another in linear time, though an event may give both. The native search can take the product of
 * their lengths, so a long part is sought by Knuth, Morris and Pratt's method.
 */

const LONGEST_NATIVE_PART = 64;

/** Visits each place where a part that is not empty starts, also where two overlap, until `visit` returns true. */
export function forEachOccurrence(
  text: string,
  part: string,
  from: number,
  visit: (at: number) => boolean | undefined,
): void {
  if (part.length <= LONGEST_NATIVE_PART) {
    let at = text.indexOf(part, from);
    while (at >= 0 && !visit(at)) at = text.indexOf(part, at + 1);
    return;
  }
  const borders = new Int32Array(part.length);
  const extended = (matched: number, unit: number): number => {
    let length = matched;
    while (length > 0 && part.charCodeAt(length) !== unit) length = borders[length - 1];
    return part.charCodeAt(length) === unit ? length + 1 : 0;
  };
  for (let at = 1; at < part.length; at++) borders[at] = extended(borders[at - 1], part.charCodeAt(at));
  for (let at = from, matched = 0; at < text.length; at++) {
    matched = extended(matched, text.charCodeAt(at));
    if (matched === part.length && visit(at + 1 - matched)) return;
  }
}

export function firstOccurrence(text: string, part: string, from = 0): number {
  if (part.length <= LONGEST_NATIVE_PART) return text.indexOf(part, from);
  let first = -1;
  forEachOccurrence(text, part, from, (at) => (first = at) >= 0);
  return first;
}

/** The pieces between the occurrences of a separator. An empty one cuts nothing. */
export function piecesBetween(text: string, separator: string): string[] {
  if (separator === '') return [text];
  if (separator.length <= LONGEST_NATIVE_PART) return text.split(separator);
  const pieces: string[] = [];
  let start = 0;
  forEachOccurrence(text, separator, 0, (at) => {
    if (at < start) return false;
    pieces.push(text.slice(start, at));
    start = at + separator.length;
    return false;
  });
  return [...pieces, text.slice(start)];
}
