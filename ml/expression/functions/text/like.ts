/*
 * LIKE. A pattern is cut at each % into stretches of fixed length. The first and the last have their places, and each
 * of the others is best taken where it first fits, so nothing is ever tried again.
 */
import { quote } from '../../../../core/errors.js';
import { isInsidePair } from '../../../regex/backtracker.js';
import { RowFault } from '../../terms/limits.js';
import { declare, type SqlFunction } from '../declaration.js';
import { argumentReader } from './arguments.js';
import { countCodePoints, unitOffset } from './code-points.js';
import { firstOccurrence } from './occurrences.js';

/** The plain texts before, between and after its `_`s. */
type Stretch = readonly string[];

/** A stretch with `_` is tried at each place, so its length multiplies the text's. */
const MOST_COMPARISONS = 100_000_000;

function stretchesOf(pattern: string, escape: string): Stretch[] {
  const stretches = [['']];
  const characters = Array.from(pattern);
  for (let at = 0; at < characters.length; at++) {
    const stretch = stretches[stretches.length - 1];
    const character = characters[at];
    if (character === escape) {
      if (!['_', '%', escape].includes(characters[++at]))
        throw new RowFault(
          `in the pattern ${quote(pattern)}, the escape character must come before _, % or itself.`,
        );
      stretch[stretch.length - 1] += characters[at];
    } else if (character === '%') stretches.push(['']);
    else if (character === '_') stretch.push('');
    else stretch[stretch.length - 1] += character;
  }
  return stretches;
}

/** Where a stretch ends if it starts at `start`, or -1. */
function endOf(stretch: Stretch, text: string, start: number): number {
  let at = start;
  for (let i = 0; i < stretch.length; i++) {
    if (i > 0) at += isInsidePair(text, at + 1) ? 2 : 1;
    if (at > text.length || !text.startsWith(stretch[i], at)) return -1;
    at += stretch[i].length;
  }
  return at;
}

function firstEndOf(stretch: Stretch, text: string, from: number): number {
  if (stretch.length === 1) {
    const at = firstOccurrence(text, stretch[0], from);
    return at < 0 ? at : at + stretch[0].length;
  }
  for (let at = from; at < text.length; at += isInsidePair(text, at + 1) ? 2 : 1) {
    const end = endOf(stretch, text, at);
    if (end >= 0) return end;
  }
  return -1;
}

function likeMatcher(pattern: string, escape: string): (text: string) => boolean {
  const [first, ...inner] = stretchesOf(pattern, escape);
  const last = inner.pop();
  if (!last) return (text) => endOf(first, text, 0) === text.length;
  const lastLength = countCodePoints(last.join('_'));
  const widest = inner.reduce(
    (most, stretch) => Math.max(most, stretch.length > 1 ? stretch.join('_').length : 0),
    0,
  );
  return (text) => {
    if (widest * text.length > MOST_COMPARISONS)
      throw new RowFault(
        `the pattern ${quote(pattern)} takes too many steps on so long a text. Shorten one of them.`,
      );
    let at = endOf(first, text, 0);
    for (let i = 0; i < inner.length && at >= 0; i++) at = firstEndOf(inner[i], text, at);
    if (at < 0 || lastLength === 0) return at >= 0;
    const start = unitOffset(text, countCodePoints(text) - lastLength);
    return start >= at && endOf(last, text, start) === text.length;
  };
}

function liking(name: string, help: string, folded: (text: string) => string): SqlFunction {
  return declare({
    name,
    takes: ['text: string', 'pattern: string', 'escape?: string'],
    gives: 'boolean',
    usage: `text [NOT] ${name.toUpperCase()} pattern [ESCAPE character]`,
    help,
    prepare(call) {
      const escape = call.args.length > 2 ? call.constant(2) : '\\';
      if (typeof escape !== 'string' || escape.length !== 1)
        return call.refuse('the escape must be one character.', 2);
      const matcherOf = argumentReader(call, 1, (pattern) => likeMatcher(folded(pattern), escape));
      return (text, pattern) => matcherOf(pattern)(folded(text));
    },
  });
}

export const LIKE_FUNCTIONS: readonly SqlFunction[] = [
  liking(
    'like',
    'Whether the whole text fits a pattern, in which `_` is any character and `%` any number of them.',
    (text) => text,
  ),
  liking('ilike', 'As LIKE, with both in small letters.', (text) => text.toLowerCase()),
];
