/*
 * Parses a regular expression as Java does. JavaScript's look alike, but differ in what `\s`, `.`, `$`, `\b` and `(?i)`
 * mean, and each reads syntax of the other's as something else. So each set and anchor is written anew from parts that
 * mean the same in both. What has no such form is refused by name.
 */
import { InputError } from '../../core/errors.js';
import {
  ANY,
  ANY_BUT_LINE_END,
  ANY_LINE_END,
  LAST_LINE_END,
  LINE_START,
  wordBoundary,
} from './java-classes.js';
import { PatternReader } from './pattern-reader.js';
import { expandedSize, isRigid, matchesEmpty, type PatternNode, type PatternTree } from './pattern-tree.js';

const DEEPEST_GROUP = 200;
const LARGEST_PATTERN = 100_000;

const anchor = (source: string): PatternNode => ({ kind: 'anchor', source });

class PatternParser {
  private readonly reader: PatternReader;
  private readonly groups: (string | undefined)[] = [];
  /** The bodies of the groups that have ended, by number. */
  private readonly closed = new Map<number, PatternNode>();
  private lookbehinds = 0;
  private depth = 0;

  constructor(pattern: string) {
    this.reader = new PatternReader(pattern);
  }

  tree(): PatternTree {
    const root = this.alternatives();
    return this.reader.sees(/^\)/) ? this.reader.invalid('an unopened )') : { root, groups: this.groups };
  }

  private alternatives(): PatternNode {
    const parts = [this.sequence()];
    while (this.reader.take(/^\|/)) parts.push(this.sequence());
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  private sequence(): PatternNode {
    const parts: PatternNode[] = [];
    while (!this.reader.sees(/^(?:$|[|)])/))
      if (!this.flags(/^\(\?([a-zA-Z-]*)\)/)) parts.push(this.repeated());
    return { kind: 'sequence', parts };
  }

  private repeated(): PatternNode {
    const body = this.atom();
    const [whole, times, manner] = this.reader.take(/^([*+?]|\{\d+(?:,\d*)?})([?+]?)/) ?? [];
    if (!whole) return body;
    const isUnbounded = /[*+]|,}/.test(times);
    const counts = times.match(/\d+/g)?.map(Number) ?? [Number(times === '+'), 1];
    const [least, most] = [counts[0], isUnbounded ? Infinity : counts[counts.length - 1]];
    if (most < least) this.reader.invalid('a range that falls');
    // Java adds up the greatest lengths in a lookbehind, and the sum overflows.
    if (this.lookbehinds > 0 && isUnbounded) this.reader.unsupported(`${whole} in a lookbehind`);
    // Java has a different rule for an empty round of each of these.
    const isOdd = manner === '+' || body.kind === 'atomic' || isRigid(body);
    if (isOdd && (least > 0 || most > 1) && matchesEmpty(body))
      this.reader.unsupported(`${whole} after something that can match nothing`);
    if (manner !== '+') return { kind: 'repeat', body, least, most, isLazy: manner === '?' };
    return this.atomic({ kind: 'repeat', body: this.atomic(body), least, most, isLazy: false });
  }

  private atomic(body: PatternNode): PatternNode {
    if (this.lookbehinds > 0)
      this.reader.unsupported('an atomic group or a possessive quantifier in a lookbehind');
    return body.kind === 'set' ? body : { kind: 'atomic', body };
  }

  private atom(): PatternNode {
    const { reader } = this;
    const { flags } = reader;
    if (reader.sees(/^[*+?]/)) reader.invalid('nothing to repeat');
    if (reader.sees(/^\{/)) reader.unsupported('a { that repeats nothing');
    if (reader.take(/^\(/)) return this.group();
    if (reader.take(/^\./)) return { kind: 'set', source: flags.has('s') ? ANY : ANY_BUT_LINE_END };
    if (reader.take(/^\^/)) return anchor(flags.has('m') ? LINE_START : '^');
    if (reader.take(/^\$/)) return anchor(flags.has('m') ? ANY_LINE_END : LAST_LINE_END);
    if (reader.take(/^\\A/)) return anchor('^');
    if (reader.take(/^\\z/)) return anchor('$');
    if (reader.take(/^\\Z/)) return anchor(LAST_LINE_END);
    if (reader.sees(/^\\b\{g/)) reader.unsupported('\\b{g}');
    const boundary = reader.take(/^\\(b)/i)?.[1];
    if (!boundary) return this.reference() ?? { kind: 'set', source: reader.character() };
    return {
      kind: 'anchor',
      source: wordBoundary(boundary === 'b', flags.has('U')),
      readsMarks: !flags.has('U'),
    };
  }

  private reference(): PatternNode | undefined {
    const [whole] = this.reader.take(/^\\(?:[1-9]\d*|k<\w+>)/) ?? [];
    if (!whole) return undefined;
    const group = whole[1] === 'k' ? this.groups.indexOf(whole.slice(3, -1)) + 1 : Number(whole.slice(1));
    const body = this.closed.get(group) ?? this.reader.unsupported(`${whole} before the end of such a group`);
    if (this.reader.flags.has('i') || this.lookbehinds > 0)
      this.reader.unsupported(`${whole} under (?i) or in a lookbehind`);
    return { kind: 'reference', group, mayBeEmpty: matchesEmpty(body) };
  }

  private group(): PatternNode {
    const { reader } = this;
    if (++this.depth > DEEPEST_GROUP) reader.unsupported(`groups more than ${DEEPEST_GROUP} deep`);
    const outerFlags = reader.flags;
    const look = reader.take(/^\?<?[=!]/)?.[0];
    let node: PatternNode;
    if (look) node = this.lookaround(look.includes('<'), look.includes('!'));
    else if (reader.take(/^\?>/)) node = this.atomic(this.alternatives());
    else if (this.flags(/^\?([a-zA-Z-]*):/)) node = this.alternatives();
    else node = this.capture(reader.take(/^\?<([a-zA-Z][a-zA-Z\d]*)>/)?.[1]);
    reader.flags = outerFlags;
    this.depth--;
    return reader.take(/^\)/) ? node : reader.invalid('an unclosed (');
  }

  private capture(name: string | undefined): PatternNode {
    if (name && this.groups.includes(name)) this.reader.invalid(`two groups named ${name}`);
    const group = this.groups.push(name);
    const body = this.alternatives();
    this.closed.set(group, body);
    return { kind: 'group', group, body };
  }

  private lookaround(isBehind: boolean, isNegated: boolean): PatternNode {
    this.lookbehinds += Number(isBehind);
    const body = this.alternatives();
    this.lookbehinds -= Number(isBehind);
    return { kind: 'look', body, isBehind, isNegated };
  }

  /** Takes inline flags such as `i-s`, if `syntax` finds some. They hold to the end of their group. */
  private flags(syntax: RegExp): boolean {
    const letters = this.reader.take(syntax)?.[1];
    if (letters === undefined) return false;
    if (!/^[imsuU]*(-[imsuU]*)?$/.test(letters)) this.reader.unsupported(`the flags (?${letters})`);
    const [on, off = ''] = letters.replaceAll('U', 'Uu').split('-');
    this.reader.flags = new Set(
      [...this.reader.flags, ...on.split('')].filter((flag) => !off.includes(flag)),
    );
    return true;
  }
}

/** Throws an InputError whose message continues a sentence about the pattern. */
export function parsePattern(pattern: string): PatternTree {
  const tree = new PatternParser(pattern).tree();
  if (expandedSize(tree.root) <= LARGEST_PATTERN) return tree;
  throw new InputError(
    `has more than ${LARGEST_PATTERN.toLocaleString('en-US')} parts once its counted repeats are written out. Use * or + in place of a large count.`,
  );
}
