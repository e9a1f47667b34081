/*
 * An upper bound on the steps that a plain backtracker takes to find every match in a text of some length.
 *
 * A node costs its own steps, and enters what follows it in some number of ways. Ways multiply along a sequence. A way
 * does not count if the next character rules it out at once: in `\w+@`, only the longest run can be followed by `@`.
 */
import type { CharacterSets } from './character-set.js';
import type { PatternNode, RepeatNode } from './pattern-tree.js';

/** How the rest of a pattern starts. */
interface Opening {
  /** The outline of the characters that it can take first. */
  readonly first: bigint;
  /** The steps in which it settles any other character. */
  readonly glance: number;
  /** Whether nothing is left, so that getting here is a match. */
  readonly isEnd?: boolean;
}

interface Work {
  readonly steps: number;
  readonly ways: number;
}

const ANCHOR_STEPS = 3;
const ANYTHING = -1n;
const NOTHING_MORE: Opening = { first: 0n, glance: 1 };

const either = (a: Opening, b: Opening): Opening => ({
  first: a.first | b.first,
  glance: a.glance + b.glance,
});

function isAnchored(node: PatternNode): boolean {
  if (node.kind === 'anchor') return node.source === '^';
  if (node.kind === 'group') return isAnchored(node.body);
  if (node.kind === 'choice') return node.parts.every(isAnchored);
  return node.kind === 'sequence' && node.parts.length > 0 && isAnchored(node.parts[0]);
}

class WorkBound {
  constructor(
    private readonly sets: CharacterSets,
    private readonly length: number,
  ) {}

  private opening(node: PatternNode, next: Opening): Opening {
    switch (node.kind) {
      case 'set':
        return { first: this.sets.of(node.source).outline, glance: 1 };
      case 'anchor':
        return { first: next.first, glance: next.glance + ANCHOR_STEPS };
      case 'sequence':
        return node.parts.reduceRight((rest, part) => this.opening(part, rest), next);
      case 'choice':
        return node.parts.map((part) => this.opening(part, next)).reduce(either);
      case 'group':
        return this.opening(node.body, next);
      case 'repeat': {
        const round = this.opening(node.body, NOTHING_MORE);
        return node.least > 0 ? round : either(round, next);
      }
      case 'look':
      case 'atomic':
      case 'reference':
        return { first: ANYTHING, glance: 1 };
    }
  }

  work(node: PatternNode, next: Opening): Work {
    switch (node.kind) {
      case 'set':
        return { steps: 1, ways: 1 };
      case 'anchor':
        return { steps: ANCHOR_STEPS, ways: 1 };
      case 'sequence':
        return this.sequence(node.parts, next);
      case 'choice':
        return this.choice(node.parts, next);
      case 'group':
        return this.work(node.body, next);
      case 'repeat':
        return this.repeat(node, next);
      case 'look': {
        // A lookbehind is matched backwards, so what follows a node says nothing there.
        const bound = node.isBehind ? new BlindBound(this.sets, this.length) : this;
        return { steps: 1 + bound.work(node.body, NOTHING_MORE).steps, ways: 1 };
      }
      case 'atomic':
      case 'reference':
        return { steps: Infinity, ways: 1 };
    }
  }

  protected overlap(a: bigint, b: bigint): boolean {
    return (a & b) !== 0n;
  }

  private sequence(parts: readonly PatternNode[], last: Opening): Work {
    let [steps, ways, next] = [1, 1, last];
    for (const part of parts.toReversed()) {
      const work = this.work(part, next);
      steps = work.steps + work.ways * steps;
      ways *= work.ways;
      next = this.opening(part, next);
    }
    return { steps, ways };
  }

  private choice(parts: readonly PatternNode[], next: Opening): Work {
    let [steps, ways, seen] = [0, 1, 0n];
    for (const [index, part] of parts.entries()) {
      const work = this.work(part, next);
      const { first, glance } = this.opening(part, next);
      steps += work.steps + glance;
      ways = index > 0 && this.overlap(seen, first) ? ways + work.ways : Math.max(ways, work.ways);
      seen |= first;
    }
    return { steps, ways };
  }

  private repeat({ body, least, most }: RepeatNode, next: Opening): Work {
    // A run that ends the pattern is part of a match, and matches do not overlap.
    if (next.isEnd && body.kind === 'set') return { steps: least + 2, ways: 1 };
    const rounds = Math.max(1, Math.min(most, this.length + 1));
    const again = this.opening(body, NOTHING_MORE);
    const round = this.work(body, most > 1 ? either(again, next) : next);
    const paths = round.ways ** rounds;
    const exits = this.overlap(again.first, next.first) ? Math.max(1, rounds - least + 1) : 1;
    return { steps: rounds * paths * (round.steps + next.glance), ways: exits * paths };
  }
}

class BlindBound extends WorkBound {
  protected override overlap(): boolean {
    return true;
  }
}

/** For a tree that has a native form. `attempt` is the work at one place, and `all` that of finding every match. */
export function backtrackingWork(
  root: PatternNode,
  sets: CharacterSets,
  length: number,
): { attempt: number; all: number } {
  const attempt = new WorkBound(sets, length).work(root, { ...NOTHING_MORE, isEnd: true }).steps;
  return { attempt, all: isAnchored(root) ? attempt + length : attempt * (length + 1) };
}
