/*
 * Matches the plainest patterns on ASCII bytes, with no string and no array for a match. Such a pattern is a row of
 * runs, each of one set of characters, as `(\w+)@(.+)` is. No run may take a character that could start what follows it,
 * so the longest run is the only one worth trying.
 */
import type { CharacterSets } from './character-set.js';
import type { PatternNode } from './pattern-tree.js';

const ASCII_CODES = 128;
const NO_LIMIT = 2 ** 30 - 1;

interface Run {
  /** 1 for each code that it takes. */
  readonly members: Uint8Array;
  readonly least: number;
  readonly most: number;
}

/** A group's first run, and the one after its last. */
type Edges = readonly [first: number, end: number];

function mayGiveBack(runs: readonly Run[], at: number): boolean {
  const { members, least, most } = runs[at];
  if (least === most) return false;
  for (const next of runs.slice(at + 1)) {
    if (members.some((isMember, code) => isMember & next.members[code])) return true;
    if (next.least > 0) break;
  }
  return false;
}

export class RunMatcher {
  /** Where each run of the last match starts, and where the last ends. */
  readonly places: Int32Array;

  private constructor(
    private readonly runs: readonly Run[],
    private readonly isAnchored: boolean,
    /** By the group's number, its edges among `places`. */
    readonly groups: readonly Edges[],
    /** The work is bounded for texts up to this length. */
    readonly longest: number,
  ) {
    this.places = new Int32Array(runs.length + 1);
  }

  /** Undefined for a pattern that is not so plain. */
  static of(root: PatternNode, sets: CharacterSets, longest: number): RunMatcher | undefined {
    const runs: Run[] = [];
    const groups: Edges[] = [];
    let isAnchored = false;
    const addRun = (node: PatternNode, least: number, most: number): boolean => {
      if (node.kind !== 'set') return false;
      const set = sets.of(node.source);
      const members = Uint8Array.from({ length: ASCII_CODES }, (_, code) => Number(set.has(code)));
      runs.push({ members, least, most: Math.min(most, NO_LIMIT) });
      return true;
    };
    const add = (node: PatternNode): boolean => {
      if (node.kind === 'sequence') return node.parts.every(add);
      if (node.kind === 'repeat') return !node.isLazy && addRun(node.body, node.least, node.most);
      if (node.kind === 'anchor') return (isAnchored = node.source === '^' && runs.length === 0);
      if (node.kind !== 'group') return addRun(node, 1, 1);
      const first = runs.length;
      const isPlain = add(node.body);
      groups[node.group] = [first, runs.length];
      return isPlain;
    };
    if (!add(root) || runs.length === 0 || runs.some((_, at) => mayGiveBack(runs, at))) return undefined;
    groups[0] = [0, runs.length];
    return new RunMatcher(runs, isAnchored, groups, longest);
  }

  /** Whether the text from `start` to `end` has a match. The first is then in `places`. */
  find(bytes: Uint8Array, start: number, end: number): boolean {
    const { runs, places } = this;
    const { members: openers, least: leastOpeners } = runs[0];
    const last = this.isAnchored ? start : end;
    for (let from = start; from <= last; from++) {
      if (leastOpeners > 0) while (from < last && openers[bytes[from]] === 0) from++;
      let at = from;
      let run = 0;
      for (; run < runs.length; run++) {
        const { members, least, most } = runs[run];
        const first = (places[run] = at);
        const limit = end - at > most ? at + most : end;
        while (at < limit && members[bytes[at]] === 1) at++;
        if (at - first < least) break;
      }
      places[run] = at;
      if (run === runs.length) return true;
    }
    return false;
  }
}
