import { SQL } from '../../../columns/sql-type.js';
import { wordsOf, type TextSlices } from '../../../columns/text.js';
import type { JavaPattern, PatternOptions } from '../../../regex/java-pattern.js';
import type { RunMatcher } from '../../../regex/run-matcher.js';
import { checkListSize, checkTextSize, MOST_BUILT, RowFault, UNCOUNTED_SIZE } from '../../terms/limits.js';
import { rowByRow, vectorTerm, type VectorKernel } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { rowPlaces, type Datum } from '../../terms/vector.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { argumentReader } from './arguments.js';
import { countCodePoints, unitOffset, withoutHalfPairs } from './code-points.js';
import { checkedPattern, withinPatternBudget } from './pattern-argument.js';
import { replacementParts } from './replacement.js';

/** Too short to have more pieces than a list may hold. */
const LONGEST_UNCOUNTED = 2 ** 16;

/** Prepares a function whose second argument is a pattern. */
function withPattern<Third, Fourth>(
  call: Call,
  options: PatternOptions,
  prepare: (pattern: JavaPattern) => (text: string, third: Third, fourth: Fourth) => Datum,
): (text: string, source: string, third?: Third, fourth?: Fourth) => Datum {
  const source = call.constant(1);
  if (typeof source !== 'string') return () => null;
  const compute = prepare(checkedPattern(call, 1, source, options));
  return (text, _source, third, fourth) =>
    withinPatternBudget(() => compute(text, third as Third, fourth as Fourth));
}

/** Gives a check of the number of a group, and refuses a constant that fails it. */
function groupCheck(call: Call, { groups }: JavaPattern): (group?: number) => number {
  const isKnown = (group: number): boolean => group >= 0 && group <= groups.length;
  const fault = (group: number): string =>
    `the pattern has no group ${group}. Give 0 for the whole match${groups.length > 0 ? `, or a group up to ${groups.length}` : ''}.`;
  const constant = call.args.length > 2 ? call.args[2].constant?.value : 1;
  if (typeof constant === 'number' && !isKnown(constant)) call.refuse(fault(constant), call.args.length - 1);
  return (group = 1) => {
    if (isKnown(group)) return group;
    throw new RowFault(fault(group));
  };
}

const extractOptions = ({ args }: Call): PatternOptions => ({
  readsGroups: args.at(2)?.constant?.value !== 0,
});

function hasLonger({ starts, ends }: TextSlices, count: number, length: number): boolean {
  if (ends[count - 1] - starts[0] <= length) return false;
  for (let row = 0; row < count; row++) if (ends[row] - starts[row] > length) return true;
  return false;
}

/** Cuts a group out of each text's bytes. A block that is held otherwise, or has too long a text, goes to `general`. */
function slicingKernel(matcher: RunMatcher, group: number, general: VectorKernel): VectorKernel {
  const { places, longest } = matcher;
  const [opening, closing] = matcher.groups[group];
  const [startRoom, endRoom] = [rowPlaces(), rowPlaces()];
  return (out, args, block) => {
    const [{ slices }, { count, skipped }, { nulls }] = [args[0], block, out];
    if (!slices || hasLonger(slices, count, longest)) {
      general(out, args, block);
      return;
    }
    const { bytes, starts: froms, ends: tos } = slices;
    const [starts, ends, words] = [startRoom(count), endRoom(count), wordsOf(bytes)];
    for (let row = 0; row < count; row++) {
      const isFound = (nulls[row] |= skipped[row]) === 0 && matcher.find(words, froms[row], tos[row]);
      const start = (starts[row] = isFound ? places[opening] : froms[row]);
      const end = (ends[row] = isFound ? places[closing] : start);
      if (end - start > UNCOUNTED_SIZE && !block.charge(row, end - start)) nulls[row] = 1;
    }
    out.setSlices({ bytes, starts, ends }, count);
  };
}

function extractTerm(call: Call): Term {
  let matcher: RunMatcher | undefined;
  const extract = withPattern(call, extractOptions(call), (pattern) => {
    const checked = groupCheck(call, pattern);
    matcher = pattern.runMatcher();
    return (text, group?: number) => pattern.firstMatch(text)?.[checked(group)] ?? '';
  });
  const general = rowByRow(extract, true);
  const group = call.args.length > 2 ? call.args[2].constant?.value : 1;
  const kernel = matcher && typeof group === 'number' ? slicingKernel(matcher, group, general) : general;
  return vectorTerm(SQL.string, call.args, kernel);
}

function replacer(
  call: Call,
  pattern: JavaPattern,
): (text: string, replacement: string, start?: number) => string {
  const first = call.args.length > 3 ? call.constant(3) : 1;
  if (typeof first === 'number' && first < 1) call.refuse('the start counts from 1.', 3);
  const partsOf = argumentReader(call, 2, (replacement) => replacementParts(replacement, pattern.groups));
  return (whole, replacement, start = 1) => {
    const isPlain =
      start === 1 && !/[$\\]/.test(replacement) && whole.length * replacement.length <= MOST_BUILT;
    const quickly = isPlain ? pattern.replacedNatively(whole, replacement) : undefined;
    if (quickly !== undefined) return quickly;
    const skipped = start > 1 ? unitOffset(whole, start - 1) : 0;
    if (start > 1 && skipped === whole.length) return whole;
    const text = whole.slice(skipped);
    let [built, end, steps] = [whole.slice(0, skipped), 0, 0];
    pattern.forEachMatch(text, (match) => {
      built += text.slice(end, match.index);
      for (const part of partsOf(replacement)) {
        const piece = typeof part === 'string' ? part : (match[part] ?? '');
        // An empty piece is work too.
        checkTextSize(Math.max(built.length + piece.length, ++steps));
        built += piece;
      }
      end = match.index + match[0].length;
    });
    return withoutHalfPairs(built + text.slice(end));
  };
}

function charactersOf(text: string, most: number): string[] {
  checkListSize(Math.min(most, countCodePoints(text)));
  const cut = unitOffset(text, most - 1);
  return cut < text.length || text === ''
    ? [...Array.from(text.slice(0, cut)), text.slice(cut)]
    : Array.from(text);
}

function split(text: string, pattern: JavaPattern, most: number): string[] {
  const pieces: string[] = [];
  let start = 0;
  pattern.forEachMatch(text, ({ index, 0: gap }) => {
    if (pieces.length + 1 >= most) return true;
    // An empty match at the very start parts nothing.
    if (index + gap.length > 0) checkListSize(pieces.push(withoutHalfPairs(text.slice(start, index))));
    start = index + gap.length;
    return false;
  });
  pieces.push(withoutHalfPairs(text.slice(start)));
  return pieces;
}

function splitter(call: Call, pattern: JavaPattern): (text: string, limit?: number) => string[] {
  const source = call.constant(1) as string;
  const plain = /^(?:[\w ,;:/=@&#~-]{1,8}|\\[.|+*?])$/.test(source) ? source.replace('\\', '') : undefined;
  return (text, limit = 0) => {
    const most = limit > 0 ? limit : Infinity;
    if (source === '') return charactersOf(text, most);
    const isPlain = plain !== undefined && limit <= 0 && text.length <= LONGEST_UNCOUNTED;
    return isPlain ? text.split(plain) : split(text, pattern, most);
  };
}

export const REGULAR_EXPRESSION_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'rlike',
    aliases: ['regexp', 'regexp_like'],
    takes: ['text: string', 'pattern: string'],
    gives: 'boolean',
    help: 'Whether a regular expression matches anywhere in the text. Also `text [NOT] RLIKE pattern`.',
    prepare: (call) => withPattern(call, {}, (pattern) => (text) => pattern.test(text)),
  }),
  declare({
    name: 'regexp_extract',
    takes: ['text: string', 'pattern: string', 'group?: int'],
    gives: 'string',
    help: 'A group of the first match: group 1 unless given, and 0 for all of it. Empty if there is none.',
    bind: extractTerm,
  }),
  declare({
    name: 'regexp_extract_all',
    takes: ['text: string', 'pattern: string', 'group?: int'],
    gives: 'array<string>',
    help: 'That group of every match.',
    prepare: (call) =>
      withPattern(call, extractOptions(call), (pattern) => {
        const checked = groupCheck(call, pattern);
        return (text, group?: number) => {
          const found: string[] = [];
          let size = 0;
          pattern.forEachMatch(text, (match) => {
            const piece = match[checked(group)] ?? '';
            // Groups in a lookahead can overlap, and so hold far more than the text.
            checkTextSize((size += piece.length));
            checkListSize(found.push(withoutHalfPairs(piece)));
          });
          return found;
        };
      }),
  }),
  declare({
    name: 'regexp_substr',
    takes: ['text: string', 'pattern: string'],
    gives: 'string',
    help: 'The first match. Missing if there is none, or if it is empty.',
    prepare: (call) =>
      withPattern(call, {}, (pattern) => (text) => {
        const match = pattern.firstMatch(text);
        return match?.[0] ? match[0] : null;
      }),
  }),
  declare({
    name: 'regexp_instr',
    takes: ['text: string', 'pattern: string', 'ignored?: int'],
    gives: 'int',
    help: 'Where the first match starts, counted from 1, or 0.',
    prepare: (call) =>
      withPattern(call, {}, (pattern) => (text) => {
        const match = pattern.firstMatch(text);
        return match ? countCodePoints(text.slice(0, match.index)) + 1 : 0;
      }),
  }),
  declare({
    name: 'regexp_count',
    takes: ['text: string', 'pattern: string'],
    gives: 'int',
    help: 'The number of matches.',
    prepare: (call) =>
      withPattern(call, {}, (pattern) => (text) => {
        let count = 0;
        pattern.forEachMatch(text, () => count++);
        return count;
      }),
  }),
  declare({
    name: 'regexp_replace',
    takes: ['text: string', 'pattern: string', 'replacement: string', 'start?: int'],
    gives: 'string',
    help: 'With each match replaced. In the replacement, `$1` is the first group.',
    prepare(call) {
      const replacement = call.args[2].constant?.value;
      const readsGroups = typeof replacement !== 'string' || replacement.includes('$');
      return withPattern(call, { readsGroups }, (pattern) => replacer(call, pattern));
    },
  }),
  declare({
    name: 'split',
    takes: ['text: string', 'pattern: string', 'limit?: int'],
    gives: 'array<string>',
    help: 'The pieces between the matches of a regular expression. With a limit above 0, the last piece holds the rest.',
    prepare: (call) => withPattern(call, {}, (pattern) => splitter(call, pattern)),
  }),
];
