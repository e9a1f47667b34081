/*
 * A fitted tree: flat arrays with an item for each node. A node comes first, then all of its left subtree, then its
 * right one. So the root is node 0, and a left child is the node after its parent.
 */
import { z } from 'zod';
import { doubles, ints } from '../../pipeline/json.js';

/** A leaf's `feature` and `right`. */
export const LEAF = -1;
export const DEEPEST = 30;

/** The form alone. See `stored.ts` for the schemas of the models that hold one. */
export const storedTree = z.object({
  feature: ints,
  right: ints,
  /** Values up to this go left, where `numCategories` is 0. */
  threshold: doubles,
  numCategories: ints,
  /** 1 or 0 for each category of each categorical split, node after node. */
  goesLeft: ints,
  gain: doubles,
  prediction: doubles,
  impurity: doubles,
  /** The number and the weight of the training rows that reached the node. */
  rows: doubles,
  weight: doubles,
  /** Equally many for each node. A classifier's are the classes' weights. */
  stats: doubles,
});

export type Tree = z.infer<typeof storedTree>;

/** Walks the tree, and requires that it meets the nodes in their order. That rules out cycles and shared nodes. */
function shapeProblem({ feature, right }: Tree): string | undefined {
  const waiting = [{ node: 0, depth: 0 }];
  for (let expected = 0; expected < feature.length; expected++) {
    const next = waiting.pop();
    if (!next) return `does not reach node ${expected}.`;
    const { node, depth } = next;
    if (node !== expected) return `leads to node ${node} where node ${expected} must come.`;
    if (depth > DEEPEST) return `is more than ${DEEPEST} levels deep.`;
    if (feature[node] === LEAF) continue;
    waiting.push({ node: right[node], depth: depth + 1 }, { node: node + 1, depth: depth + 1 });
  }
  const stray = waiting.pop();
  return (
    stray && `leads to node ${stray.node}, but has only ${feature.length} nodes, each to be reached once.`
  );
}

/** What makes a stored tree unsafe to use, if anything does. The text continues a sentence about the tree. */
export function treeProblem(tree: Tree, numFeatures: number, statsPerNode: number): string | undefined {
  const { goesLeft, stats, ...perNode } = tree;
  const { feature, threshold, numCategories, gain, prediction, impurity, rows, weight } = perNode;
  const count = feature.length;
  if (
    Object.values(perNode).some(({ length }) => length !== count) ||
    stats.length !== count * statsPerNode
  ) {
    return 'has lists of unequal lengths.';
  }
  const stranger = feature.find((index) => index < LEAF || index >= numFeatures);
  if (stranger !== undefined) return `splits on feature ${stranger}, but there are ${numFeatures} features.`;
  if (
    numCategories.some((categories) => categories < 0) ||
    numCategories.reduce((sum, categories) => sum + categories, 0) !== goesLeft.length ||
    goesLeft.some((side) => side !== 0 && side !== 1)
  ) {
    return 'does not give each category a side.';
  }
  const isFinite = [gain, prediction, impurity, rows, weight, stats].every((list) =>
    list.every(Number.isFinite),
  );
  if (!isFinite || threshold.some(Number.isNaN)) return 'holds a number that is not finite.';
  return shapeProblem(tree);
}

/** Where each node's stretch of `goesLeft` begins. */
export function categoryStarts({ numCategories }: Tree): Int32Array {
  const starts = new Int32Array(numCategories.length + 1);
  numCategories.forEach((count, node) => (starts[node + 1] = starts[node] + count));
  return starts;
}
