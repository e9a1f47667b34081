/*
 * A regular expression of Java's, whose work is bounded for every text. A native RegExp takes the texts that are short
 * enough for its worst case to be small, and our own backtracker the rest. Steps are counted and never timed, so the
 * outcome depends on the pattern and the text alone.
 */
import { InputError, quote } from '../../core/errors.js';
import { Backtracker, isInsidePair, type PatternMatch } from './backtracker.js';
import { CharacterSets } from './character-set.js';
import { hasNativeForm, nativeSource } from './native-pattern.js';
import { parsePattern } from './pattern-parser.js';
import { compilePattern } from './pattern-program.js';
import { expandedSize, hasNode, matchesEmpty, type PatternTree } from './pattern-tree.js';
import { RunMatcher } from './run-matcher.js';
import { backtrackingWork } from './work-bound.js';

const MOST_STEPS = 100_000_000;
/** These keep a native RegExp within its own stack, and its compiler within its limits. */
const LONGEST_NATIVE_TEXT = 2 ** 21;
const LONGEST_NATIVE_ATTEMPT = 2 ** 21;
const LARGEST_NATIVE_PATTERN = 5000;
/** The bound takes `\b` for a few steps, which holds unless a text has a long run of combining marks. */
const RUN_OF_MARKS = /\p{Mn}{8}/u;
const SHORT_TEXT = 32;

/** A text that a pattern could not be matched against within its budget. Only that row fails. */
export class PatternBudgetError extends InputError {}

export interface PatternOptions {
  /** Without it, a match may hold only its whole text. */
  readonly readsGroups?: boolean;
  /** Whether to look between the halves of a surrogate pair after an empty match, as Java does. */
  readonly cutsPairs?: boolean;
  /** For tests of the backtracker. */
  readonly isNeverNative?: boolean;
}

export class JavaPattern {
  private readonly tree: PatternTree;
  private readonly sets = new CharacterSets();
  private readonly size: number;
  private readonly readsMarks: boolean;
  private readonly matchesEmpty: boolean;
  private readonly longestNative: number = -1;
  private readonly native: RegExp | undefined;
  private backtracker: Backtracker | undefined;

  /** Throws an InputError whose message continues a sentence about the pattern. */
  constructor(
    private readonly source: string,
    private readonly options: PatternOptions = {},
  ) {
    const { readsGroups = false, isNeverNative } = options;
    this.tree = parsePattern(source);
    const { root } = this.tree;
    this.matchesEmpty = matchesEmpty(root);
    this.size = expandedSize(root);
    this.readsMarks = hasNode(root, (node) => node.kind === 'anchor' && node.readsMarks === true);
    if (isNeverNative || this.size > LARGEST_NATIVE_PATTERN || !hasNativeForm(root, readsGroups)) return;
    this.longestNative = this.longestSafeText();
    this.native = new RegExp(nativeSource(root, readsGroups), 'gu');
  }

  /** For each capturing group, from the first, its name if it has one. */
  get groups(): PatternTree['groups'] {
    return this.tree.groups;
  }

  /** For ASCII texts, if the pattern is plain enough. */
  runMatcher(): RunMatcher | undefined {
    return this.native && RunMatcher.of(this.tree.root, this.sets, this.longestNative);
  }

  test(text: string): boolean {
    const native = this.nativeFor(text);
    return native ? native.test(text) : this.backtrackerFor(text).find(0) !== null;
  }

  firstMatch(text: string): PatternMatch | null {
    const native = this.nativeFor(text);
    if (!native) return this.backtrackerFor(text).find(0);
    let match = native.exec(text);
    for (; match && isInsidePair(text, match.index); match = native.exec(text))
      native.lastIndex = match.index + 1;
    return match;
  }

  /** Visits each match in order, until `visit` returns true. It must not use this pattern. */
  forEachMatch(text: string, visit: (match: PatternMatch) => unknown): void {
    let native = this.nativeFor(text);
    let backtracker: Backtracker | undefined;
    for (let from = 0; from <= text.length;) {
      if (native) native.lastIndex = from;
      const match = native ? native.exec(text) : (backtracker ??= this.backtrackerFor(text)).find(from);
      if (!match) return;
      const isStray = native !== undefined && isInsidePair(text, match.index);
      if (!isStray && visit(match) === true) return;
      from = match.index + Math.max(1, match[0].length);
      if (!isInsidePair(text, from)) continue;
      if (this.options.cutsPairs) native = undefined;
      else from++;
    }
  }

  /** With a text that has no `$` in place of each match, where that is safe and is what Java gives. */
  replacedNatively(text: string, replacement: string): string | undefined {
    const native = this.matchesEmpty ? undefined : this.nativeFor(text);
    return native && text.replace(native, replacement);
  }

  private longestSafeText(): number {
    let [safe, unsafe] = [-1, LONGEST_NATIVE_TEXT + 1];
    while (unsafe - safe > 1 + safe / 16) {
      const length = Math.floor(Math.sqrt((safe + 1) * unsafe));
      const { attempt, all } = backtrackingWork(this.tree.root, this.sets, length);
      const allowed = Math.min(5 * MOST_STEPS, 500_000 + (100 + 4 * this.size) * length);
      if (attempt <= LONGEST_NATIVE_ATTEMPT && all <= allowed) safe = length;
      else unsafe = length;
    }
    return safe;
  }

  private nativeFor(text: string): RegExp | undefined {
    const { native } = this;
    if (!native || text.length > this.longestNative) return undefined;
    if (this.readsMarks && text.length > SHORT_TEXT && RUN_OF_MARKS.test(text)) return undefined;
    native.lastIndex = 0;
    return native;
  }

  private backtrackerFor(text: string): Backtracker {
    this.backtracker ??= new Backtracker(
      compilePattern(this.tree, this.sets, this.options.readsGroups ?? false),
      ({ length }) => {
        throw new PatternBudgetError(
          `the pattern ${quote(this.source)} takes too many steps on a text of ${length.toLocaleString('en-US')} characters. Shorten the text, or write the pattern without back references and large counts.`,
        );
      },
    );
    this.backtracker.begin(text, Math.min(MOST_STEPS, 1_000_000 + (100 + 4 * this.size) * text.length));
    return this.backtracker;
  }
}
