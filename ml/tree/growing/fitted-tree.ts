import { InputError } from '../../../core/errors.js';
import { LEAF, type Tree } from '../model/tree.js';
import type { HistogramRules } from '../splitting/histograms.js';
import type { Split } from '../splitting/split-search.js';
import type { Sapling } from './grower.js';

interface Branch {
  readonly sums: Float64Array;
  readonly prediction: number;
  readonly fork?: { readonly split: Split; readonly left: Branch; readonly right: Branch };
}

/** The finished tree. Pruning joins two leaves that predict the same into one, from the bottom up. */
export function harvest({ nodes }: Sapling, { binning, criterion }: HistogramRules, prunes: boolean): Tree {
  const branchAt = (node: number): Branch => {
    const { sums, split, left: child } = nodes[node];
    if (!sums) throw new Error('the tree has not been grown');
    if (!Number.isFinite(criterion.impurity(sums, 0, criterion.weight(sums, 0))))
      throw new InputError('the squares of the labels overflow. Scale the labels down.');
    const prediction = criterion.prediction(sums, 0);
    if (!split || child === undefined) return { sums, prediction };
    const [left, right] = [branchAt(child), branchAt(child + 1)];
    const isIdle = prunes && !left.fork && !right.fork && left.prediction === right.prediction;
    return isIdle
      ? { sums, prediction: left.prediction }
      : { sums, prediction, fork: { split, left, right } };
  };

  const branches: Branch[] = [];
  const rights: number[] = [];
  const list = (branch: Branch): void => {
    const node = branches.push(branch) - 1;
    rights.push(LEAF);
    if (!branch.fork) return;
    list(branch.fork.left);
    rights[node] = branches.length;
    list(branch.fork.right);
  };
  list(branchAt(0));

  const splits = branches.map(({ fork }) => fork?.split);
  const weight = Float64Array.from(branches, ({ sums }) => criterion.weight(sums, 0));
  return {
    feature: Int32Array.from(splits, (split) => split?.feature ?? LEAF),
    right: Int32Array.from(rights),
    threshold: Float64Array.from(splits, (split) =>
      split?.goesLeft.length === 0 ? binning.cuts[binning.cutOffsets[split.feature] + split.lastLeftBin] : 0,
    ),
    numCategories: Int32Array.from(splits, (split) => split?.goesLeft.length ?? 0),
    goesLeft: Int32Array.from(splits.flatMap((split) => split?.goesLeft ?? [])),
    gain: Float64Array.from(splits, (split) => split?.gain ?? 0),
    prediction: Float64Array.from(branches, ({ prediction }) => prediction),
    impurity: weight.map((own, node) => criterion.impurity(branches[node].sums, 0, own)),
    rows: Float64Array.from(branches, ({ sums }) => criterion.rows(sums, 0)),
    weight,
    stats: Float64Array.from(branches.flatMap(({ sums }) => criterion.stats(sums, 0))),
  };
}
