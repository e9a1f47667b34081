/* A tree as the source of a native RegExp, where that gives Java's answers. */
import { hasGroup, hasNode, matchesEmpty, type PatternNode } from './pattern-tree.js';

/** Java stops repeating at an empty round, where JavaScript looks for a longer one. */
const matchesOtherwise = (node: PatternNode): boolean =>
  node.kind === 'atomic' || node.kind === 'reference' || (node.kind === 'repeat' && matchesEmpty(node.body));

/** JavaScript forgets the groups of an earlier round and of a lookaround that led nowhere. Java keeps both. */
function capturesOtherwise(node: PatternNode): boolean {
  if (node.kind === 'look') return hasGroup(node.body);
  if (node.kind !== 'repeat' || (node.least === 0 && node.most === 1)) return false;
  return hasGroup(node.body.kind === 'group' ? node.body.body : node.body);
}

export function hasNativeForm(root: PatternNode, readsGroups: boolean): boolean {
  return !hasNode(root, (node) => matchesOtherwise(node) || (readsGroups && capturesOtherwise(node)));
}

export function nativeSource(node: PatternNode, readsGroups: boolean): string {
  const sourceOf = (part: PatternNode): string => nativeSource(part, readsGroups);
  switch (node.kind) {
    case 'set':
    case 'anchor':
      return node.source;
    case 'sequence':
      return node.parts.map(sourceOf).join('');
    case 'choice':
      return `(?:${node.parts.map(sourceOf).join('|')})`;
    case 'group':
      return readsGroups ? `(${sourceOf(node.body)})` : sourceOf(node.body);
    case 'look':
      return `(?${node.isBehind ? '<' : ''}${node.isNegated ? '!' : '='}${sourceOf(node.body)})`;
    case 'repeat':
      return `(?:${sourceOf(node.body)}){${node.least},${node.most === Infinity ? '' : node.most}}${node.isLazy ? '?' : ''}`;
    case 'atomic':
    case 'reference':
      throw new Error(`A native pattern has no ${node.kind}.`);
  }
}
