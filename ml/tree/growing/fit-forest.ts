/*
 * Fits trees that do not depend on each other: a forest, or a lone tree. Features are first cut into bins, and each
 * partition keeps its rows as bin numbers. Each further pass sums the rows of some unsplit nodes into histograms, by
 * feature and bin. The merged histograms hold both sides of every possible split, so the best ones are chosen without
 * the rows. Many trees grow in the same passes.
 */
import { fieldOf, type Schema } from '../../columns/schema.js';
import { readExamples, type PredictorParams } from '../../pipeline/examples.js';
import { done, next, type Fit, type FitState, type Pass } from '../../runner/fit.js';
import { binningPasses, type TreeLearner, type TreePlan } from '../binning/passes.js';
import type { ForestParams, TreeParams } from '../model/params.js';
import { subsetSize } from '../model/subset-strategy.js';
import type { Tree } from '../model/tree.js';
import { mergeHistograms, nodeHistogramsFor, openTable, type Histograms } from '../splitting/histograms.js';
import { VarianceCriterion } from '../splitting/variance-criterion.js';
import { bagOf } from './bag.js';
import { fittedTree } from './fitted-tree.js';
import { grow, layoutsOf, nextRequests, startGrowth, type Growth, type PassRequests } from './grower.js';
import { NodeRows } from './node-rows.js';
import { growthRules, memoised, type LearnerRules } from './rules.js';
import { tilesOf, type Tile } from './tiles.js';

/** What sets trees of classes apart from trees of amounts. */
export interface TreeKind
  extends Pick<TreeLearner<unknown>, 'countClasses'>, Pick<LearnerRules, 'criterion' | 'histogramBytes'> {
  readonly prunes: boolean;
  /** What a featureSubsetStrategy of "auto" stands for, where there is more than one tree. */
  readonly autoSubset: 'sqrt' | 'onethird';
}

export interface Forest {
  readonly numFeatures: number;
  readonly numClasses: number;
  readonly trees: Tree[];
}

/** The forest that is one plain tree. */
export const SINGLE_TREE: ForestParams = {
  numTrees: 1,
  bootstrap: false,
  subsamplingRate: 1,
  featureSubsetStrategy: 'all',
};

interface Input {
  readonly plan: TreePlan;
  readonly passRequests: PassRequests;
}

interface Memo {
  readonly finished: readonly Tree[];
  readonly growth: Growth;
}

interface Local {
  readonly index: number;
  /** Each has a `NodeRows` for each of the trees that grow together. */
  readonly tiles: readonly (Tile & { readonly nodeRows: readonly NodeRows[] })[];
}

/** Each growing tree costs 4 bytes a row in scratch, and its nodes are in every pass's state. */
const MOST_TREES_AT_ONCE = 32;
const MOST_LEAVES_AT_ONCE = 2 ** 16;

export function fitForest<Result>(
  schema: Schema,
  params: PredictorParams & TreeParams & ForestParams,
  kind: TreeKind,
  finish: (forest: Forest) => Result,
): Fit<Result> {
  const { numTrees, maxDepth, featureSubsetStrategy } = params;
  const featuresPerNode = (size: number): number =>
    subsetSize(featureSubsetStrategy, size, numTrees === 1 ? 'all' : kind.autoSubset);
  const rulesOf = memoised((plan: TreePlan) => growthRules(params, { ...kind, featuresPerNode }, plan));

  function treesAtOnce({ totals }: TreePlan): number {
    const fitting = Math.floor(MOST_LEAVES_AT_ONCE / Math.min(2 ** maxDepth, totals.rows));
    return Math.max(1, Math.min(fitting, MOST_TREES_AT_ONCE, numTrees));
  }

  function nextPass(plan: TreePlan, memo: Memo): FitState<Result> {
    return next(split, { plan, passRequests: nextRequests(memo.growth, rulesOf(plan)) }, memo);
  }

  function startTrees(plan: TreePlan, finished: Tree[]): FitState<Result> {
    const count = Math.min(treesAtOnce(plan), numTrees - finished.length);
    if (count > 0)
      return nextPass(plan, { finished, growth: startGrowth(finished.length, count, rulesOf(plan)) });
    const { binning, totals } = plan;
    return done(
      finish({ numFeatures: binning.kinds.length, numClasses: totals.numClasses, trees: finished }),
    );
  }

  const split: Pass<Result, Input, Histograms, Memo, Local> = {
    name: 'split',
    scratch: {
      build({ plan }, partition) {
        const field = fieldOf(schema, params.featuresCol);
        const tiles = tilesOf(readExamples(partition, params), field, rulesOf(plan)).map((tile) => ({
          ...tile,
          nodeRows: Array.from({ length: treesAtOnce(plan) }, () => new NodeRows(tile.labels.length)),
        }));
        return { index: partition.index, tiles };
      },
    },
    map({ plan, passRequests }, { index, tiles }, earlier) {
      const { firstTree, logs, requests } = passRequests;
      const rules = rulesOf(plan);
      const layouts = layoutsOf(passRequests, rules);
      const trees = new Set(requests.map(({ tree }) => tree));
      const own: Histograms = requests.map(() => undefined);
      const histograms = (rules.criterion.isExact && earlier) || own;
      for (const tile of tiles) {
        const { binned, firstRow, nodeRows } = tile;
        const table = openTable(binned, rules, layouts);
        for (const tree of trees) {
          const trail = { tree, bag: bagOf(params, tree, index, firstRow), log: logs[tree - firstTree] };
          nodeRows[tree - firstTree].follow(trail, table, plan.binning);
        }
        const entries = requests.map(({ tree, node }) => nodeRows[tree - firstTree].of(node));
        table.add(tile, nodeHistogramsFor(histograms, entries, layouts, rules.criterion));
      }
      return own;
    },
    merge: mergeHistograms,
    step(histograms, { plan }, { finished, growth: before }) {
      const rules = rulesOf(plan);
      const growth = grow(before, histograms, rules);
      if (growth.queue.length > 0) return nextPass(plan, { finished, growth });
      return startTrees(plan, [
        ...finished,
        ...growth.growingTrees.map((growing) => fittedTree(growing, rules, kind.prunes)),
      ]);
    },
  };

  const fit = binningPasses(schema, params, {
    countClasses: (labels) => kind.countClasses(labels),
    begin: (plan) => startTrees(plan, []),
  });
  return { ...fit, passes: [...fit.passes, split] };
}

export const REGRESSION_TREES: TreeKind = {
  prunes: true,
  autoSubset: 'onethird',
  countClasses: () => 0,
  criterion: () => new VarianceCriterion(),
};
