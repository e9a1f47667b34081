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
  /** It takes every code from this one up. */
  readonly floor: number;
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

// These two test four bytes at once. An ASCII byte's top bit is free, so a sum can carry into it and no further.
const EACH_BYTE = 0x01010101;
const TOP_BITS = 0x80808080 | 0;

/** Passes over bytes other than `code`. It may stop up to three short of `end`. */
function skipTo(code: number, bytes: DataView, start: number, end: number): number {
  const codes = Math.imul(code, EACH_BYTE);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const equal = ~((bytes.getInt32(at) ^ codes) + ~TOP_BITS) & TOP_BITS;
    if (equal !== 0) return at + (Math.clz32(equal) >> 3);
  }
  return at;
}

/** Passes over whole words whose bytes are all `floor` or more. */
function skipFrom(floor: number, bytes: DataView, start: number, end: number): number {
  const lift = Math.imul(ASCII_CODES - floor, EACH_BYTE);
  let at = start;
  while (at + 4 <= end && ((bytes.getInt32(at) + lift) & TOP_BITS) === TOP_BITS) at += 4;
  return at;
}

export class RunMatcher {
  /** Where each run of the last match starts, and where the last ends. */
  readonly places: Int32Array;
  /** The one code that every match starts with, or -1. */
  private readonly opener: number;

  private constructor(
    private readonly runs: readonly Run[],
    private readonly isAnchored: boolean,
    /** By the group's number, its edges among `places`. */
    readonly groups: readonly Edges[],
    /** The work is bounded for texts up to this length. */
    readonly longest: number,
  ) {
    this.places = new Int32Array(runs.length + 1);
    const [{ members, least }] = runs;
    this.opener = least > 0 && members.indexOf(1) === members.lastIndexOf(1) ? members.indexOf(1) : -1;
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
      runs.push({ members, floor: members.lastIndexOf(0) + 1, least, most: Math.min(most, NO_LIMIT) });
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
  find(bytes: DataView, start: number, end: number): boolean {
    const { runs, places, opener } = this;
    const last = this.isAnchored ? start : end;
    for (let from = start; from <= last; from++) {
      if (opener >= 0) from = skipTo(opener, bytes, from, last);
      let at = from;
      let run = 0;
      for (; run < runs.length; run++) {
        const { members, floor, least, most } = runs[run];
        const first = (places[run] = at);
        const limit = end - at > most ? at + most : end;
        if (floor < ASCII_CODES) at = skipFrom(floor, bytes, at, limit);
        while (at < limit && members[bytes.getUint8(at)] === 1) at++;
        if (at - first < least) break;
      }
      places[run] = at;
      if (run === runs.length) return true;
    }
    return false;
  }
}
