/* A parsed pattern, and what can be told from its shape alone. A `source` is in the syntax of JavaScript's `u` flag. */

export interface RepeatNode {
  readonly kind: 'repeat';
  readonly body: PatternNode;
  readonly least: number;
  readonly most: number;
  readonly isLazy: boolean;
}

export type PatternNode =
  | { readonly kind: 'set'; readonly source: string }
  /** `readsMarks` is for `\b`, which looks back over any number of combining marks. */
  | { readonly kind: 'anchor'; readonly source: string; readonly readsMarks?: boolean }
  | { readonly kind: 'reference'; readonly group: number; readonly mayBeEmpty: boolean }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly PatternNode[] }
  | { readonly kind: 'group'; readonly body: PatternNode; readonly group: number }
  | { readonly kind: 'atomic'; readonly body: PatternNode }
  | {
      readonly kind: 'look';
      readonly body: PatternNode;
      readonly isBehind: boolean;
      readonly isNegated: boolean;
    }
  | RepeatNode;

export interface PatternTree {
  readonly root: PatternNode;
  /** For each capturing group, from the first, its name if it has one. */
  readonly groups: readonly (string | undefined)[];
}

const partsOf = (node: PatternNode): readonly PatternNode[] =>
  'parts' in node ? node.parts : 'body' in node ? [node.body] : [];

const added = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

export function hasNode(node: PatternNode, isWanted: (node: PatternNode) => boolean): boolean {
  return isWanted(node) || partsOf(node).some((part) => hasNode(part, isWanted));
}

export const hasGroup = (node: PatternNode): boolean => hasNode(node, ({ kind }) => kind === 'group');

/** The fewest and the most characters that a node can match. */
export function matchLengths(node: PatternNode): [least: number, most: number] {
  if (node.kind === 'set') return [1, 1];
  if (node.kind === 'anchor' || node.kind === 'look') return [0, 0];
  if (node.kind === 'reference') return [node.mayBeEmpty ? 0 : 1, Infinity];
  const lengths = partsOf(node).map(matchLengths);
  if (node.kind === 'choice') return lengths.reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
  const [least, most] = [0, 1].map((side) => added(lengths.map((pair) => pair[side])));
  return node.kind === 'repeat' ? [least * node.least, most && node.most && most * node.most] : [least, most];
}

export const matchesEmpty = (node: PatternNode): boolean => matchLengths(node)[0] === 0;

/** Whether a node has no choice to make. Java repeats such a node in a way of its own, which shows in the groups. */
export function isRigid(node: PatternNode): boolean {
  if (node.kind === 'choice' || (node.kind === 'repeat' && node.least !== node.most)) return false;
  return node.kind === 'look' || partsOf(node).every(isRigid);
}

/** The number of nodes, once counted repeats are written out. */
export function expandedSize(node: PatternNode): number {
  const inner = added(partsOf(node).map(expandedSize));
  if (node.kind === 'sequence') return Math.max(inner, 1);
  return 1 + (node.kind === 'repeat' ? inner * (node.most === Infinity ? node.least + 1 : node.most) : inner);
}
