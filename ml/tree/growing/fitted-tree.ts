import { InputError } from '../../../core/errors.js';
import { LEAF, type Tree } from '../model/tree.js';
import type { HistogramRules } from '../splitting/histograms.js';
import type { Split } from '../splitting/split-search.js';
import type { GrowingTree } from './grower.js';

interface Subtree {
  readonly sums: Float64Array;
  readonly prediction: number;
  readonly children?: { readonly split: Split; readonly left: Subtree; readonly right: Subtree };
}

/**
 * A grown tree in the form that models keep. Pruning joins two leaves that predict the same into one, from the
 * bottom up.
 */
export function fittedTree(
  { nodes }: GrowingTree,
  { binning, criterion }: HistogramRules,
  prunes: boolean,
): Tree {
  const subtreeAt = (node: number): Subtree => {
    const { sums, split, left: child } = nodes[node];
    if (!sums) throw new Error('the tree has not been grown');
    if (!Number.isFinite(criterion.impurity(sums, 0, criterion.weight(sums, 0))))
      throw new InputError('the squares of the labels overflow. Scale the labels down.');
    const prediction = criterion.prediction(sums, 0);
    if (!split || child === undefined) return { sums, prediction };
    const [left, right] = [subtreeAt(child), subtreeAt(child + 1)];
    const isRedundant = prunes && !left.children && !right.children && left.prediction === right.prediction;
    return isRedundant
      ? { sums, prediction: left.prediction }
      : { sums, prediction, children: { split, left, right } };
  };

  const subtrees: Subtree[] = [];
  const rights: number[] = [];
  const list = (subtree: Subtree): void => {
    const node = subtrees.push(subtree) - 1;
    rights.push(LEAF);
    if (!subtree.children) return;
    list(subtree.children.left);
    rights[node] = subtrees.length;
    list(subtree.children.right);
  };
  list(subtreeAt(0));

  const splits = subtrees.map(({ children }) => children?.split);
  const weight = Float64Array.from(subtrees, ({ sums }) => criterion.weight(sums, 0));
  return {
    feature: Int32Array.from(splits, (split) => split?.feature ?? LEAF),
    right: Int32Array.from(rights),
    threshold: Float64Array.from(splits, (split) =>
      split?.goesLeft.length === 0 ? binning.cuts[binning.cutOffsets[split.feature] + split.lastLeftBin] : 0,
    ),
    numCategories: Int32Array.from(splits, (split) => split?.goesLeft.length ?? 0),
    goesLeft: Int32Array.from(splits.flatMap((split) => split?.goesLeft ?? [])),
    gain: Float64Array.from(splits, (split) => split?.gain ?? 0),
    prediction: Float64Array.from(subtrees, ({ prediction }) => prediction),
    impurity: weight.map((own, node) => criterion.impurity(subtrees[node].sums, 0, own)),
    rows: Float64Array.from(subtrees, ({ sums }) => criterion.rows(sums, 0)),
    weight,
    stats: Float64Array.from(subtrees.flatMap(({ sums }) => criterion.stats(sums, 0))),
  };
}
