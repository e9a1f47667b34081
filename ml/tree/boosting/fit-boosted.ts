/*
 * Gradient boosting, as Spark does it. The first tree is fitted to the labels and has weight 1. Each later one is
 * fitted to the negative gradient of the loss, and has weight `stepSize`. A tree grows as one of a forest does (see
 * growing/fit-forest.ts). With validation rows, one more pass after each tree decides whether to go on.
 *
 * On large data without weights, histograms leave out the labels' squares, which only the nodes' impurities need. A
 * tree's leaves sum them in the next tree's first pass, and the last tree's in a pass of their own.
 */
import { fieldOf, type Schema } from '../../columns/schema.js';
import { readExamples, type PredictorParams } from '../../pipeline/examples.js';
import { done, next, type Fit, type FitState, type Pass, type Scratch } from '../../runner/fit.js';
import { noValidationRowsError, sideOf } from '../binning/hold-out.js';
import { binningPasses, type TreeLearner, type TreePlan } from '../binning/passes.js';
import { bagOf, everyRow } from '../growing/bag.js';
import { fittedTree } from '../growing/fitted-tree.js';
import {
  grow,
  layoutsOf,
  nextRequests,
  startGrowth,
  type GrowingTree,
  type Growth,
  type PassRequests,
} from '../growing/grower.js';
import { growthRules, mayRound, memoised } from '../growing/rules.js';
import { tilesOf } from '../growing/tiles.js';
import type { LossType } from '../model/losses.js';
import type { BoostingParams } from '../model/params.js';
import { subsetSize } from '../model/subset-strategy.js';
import type { Tree } from '../model/tree.js';
import { mergeHistograms, nodeHistogramsFor, openTable, type Histograms } from '../splitting/histograms.js';
import { MeanCriterion, varianceSums } from '../splitting/mean-criterion.js';
import { VarianceCriterion } from '../splitting/variance-criterion.js';
import {
  BoostedRows,
  NO_HISTORY,
  treeCount,
  withTree,
  type BoostingHistory,
  type TotalLoss,
} from './boosted-rows.js';

export interface Boosted {
  readonly numFeatures: number;
  readonly trees: Tree[];
  readonly treeWeights: Float64Array;
}

interface BoostingPlan extends TreePlan {
  /** Whether histograms leave out the labels' squares. See the top of this file. */
  readonly defersSquares?: boolean;
}

interface Progress {
  readonly plan: BoostingPlan;
  readonly history: BoostingHistory;
}

interface SplitInput extends Progress {
  readonly passRequests: PassRequests;
  /** The size of the last tree, if it waits for its squares. They then follow the histograms. */
  readonly waitingNodes?: number;
}

/** What the main thread keeps between passes. Workers need only `Progress`. */
interface BoostingState {
  readonly trees: Tree[];
  /** One more tree, which is grown but has no squares yet. */
  readonly waiting?: GrowingTree;
  /** The lowest loss on the validation rows so far, and the number of trees that gave it. */
  readonly best?: { readonly error: number; readonly count: number };
}

/** What a partition keeps between passes. */
interface Local {
  readonly index: number;
  readonly training: readonly BoostedRows[];
  readonly validation: readonly BoostedRows[];
}

/** Below this loss, `validationTol` is a share of this and no longer of the loss. */
const SMALL_LOSS = 0.01;

/** The tree as `VarianceCriterion` would have grown it, given each leaf's sum of squared labels. */
function withSquares({ nodes, log }: GrowingTree, leafSquares: Float64Array): GrowingTree {
  const squares = leafSquares.slice();
  for (let node = nodes.length - 1; node >= 0; node--) {
    const { left } = nodes[node];
    if (left !== undefined) squares[node] = squares[left] + squares[left + 1];
  }
  const completed = nodes.map(({ sums, ...rest }, node) => ({
    ...rest,
    sums: sums && varianceSums(sums, squares[node]),
  }));
  return { nodes: completed, log };
}

export function fitBoosted(
  schema: Schema,
  params: PredictorParams & BoostingParams & { readonly lossType: LossType },
  countClasses: TreeLearner<Boosted>['countClasses'],
): Fit<Boosted> {
  const { maxIter, stepSize, validationIndicatorCol, validationTol } = params;
  const featuresPerNode = (size: number): number => subsetSize(params.featureSubsetStrategy, size, 'all');
  const rulesOf = memoised((plan: BoostingPlan) => {
    const criterion = plan.defersSquares ? new MeanCriterion() : new VarianceCriterion();
    return growthRules(params, { criterion: () => criterion, featuresPerNode }, plan);
  });
  const weightOf = (tree: number): number => (tree === 0 ? 1 : stepSize);

  const toFitted = ({ binning }: TreePlan, growing: GrowingTree): Tree =>
    fittedTree(growing, { binning, criterion: new VarianceCriterion() }, true);

  function finish(progress: Progress, state: BoostingState): FitState<Boosted> {
    const { waiting, best } = state;
    if (waiting && (best?.count ?? Infinity) > state.trees.length)
      return nextPass(progress, state, startGrowth(treeCount(progress.history), 0, rulesOf(progress.plan)));
    const trees = state.trees.slice(0, best?.count);
    const treeWeights = Float64Array.from(trees, (_, tree) => weightOf(tree));
    return done({ numFeatures: progress.plan.binning.kinds.length, trees, treeWeights });
  }

  function nextPass({ plan, history }: Progress, state: BoostingState, growth: Growth): FitState<Boosted> {
    const passRequests = nextRequests(growth, rulesOf(plan));
    return next(
      split,
      { plan, history, passRequests, waitingNodes: state.waiting?.nodes.length },
      { boosting: state, growth },
    );
  }

  function startTree(progress: Progress, state: BoostingState): FitState<Boosted> {
    const count = treeCount(progress.history);
    if (count === maxIter) return finish(progress, state);
    return nextPass(progress, state, startGrowth(count, 1, rulesOf(progress.plan)));
  }

  function afterTree(
    { plan, history }: Progress,
    state: BoostingState,
    growing: GrowingTree,
  ): FitState<Boosted> {
    const { criterion } = rulesOf(plan);
    const steps = growing.nodes.map(({ sums, left }) =>
      sums && left === undefined ? criterion.prediction(sums, 0) * weightOf(treeCount(history)) : 0,
    );
    const progress = { plan, history: withTree(history, growing.log, steps) };
    const grown = plan.defersSquares
      ? { ...state, waiting: growing }
      : { ...state, trees: [...state.trees, toFitted(plan, growing)] };
    return validationIndicatorCol ? next(validate, progress, grown) : startTree(progress, grown);
  }

  const scratch: Scratch<Progress, Local> = {
    build({ plan }, partition) {
      const { index } = partition;
      const examples = readExamples(partition, params);
      const field = fieldOf(schema, params.featuresCol);
      const [training, validation] = (['training', 'validation'] as const).map((side) => {
        const bag = side === 'training' ? bagOf(params, 0, index) : everyRow;
        const tiles = tilesOf(sideOf(examples, partition, params, side), field, rulesOf(plan));
        return tiles.map((tile) => new BoostedRows(tile, params.lossType, bag));
      });
      return { index, training, validation };
    },
  };

  const split: Pass<Boosted, SplitInput, Histograms, { boosting: BoostingState; growth: Growth }, Local> = {
    name: 'split',
    scratch,
    map({ plan, history, passRequests, waitingNodes }, { index, training }) {
      const { firstTree: tree, logs, requests } = passRequests;
      const { binning } = plan;
      const rules = rulesOf(plan);
      const layouts = layoutsOf(passRequests, rules);
      const histograms: Histograms = requests.map(() => undefined);
      const squares = waitingNodes ? new Float64Array(waitingNodes) : undefined;
      for (const rows of training) {
        const { binned, firstRow, nodeRows } = rows;
        const table = openTable(binned, rules, layouts);
        if (squares)
          rows.addSquares(squares, history, bagOf(params, tree - 1, index, firstRow), table, binning);
        if (requests.length === 0) continue;
        rows.catchUp(history, table, binning);
        nodeRows.follow({ tree, bag: bagOf(params, tree, index, firstRow), log: logs[0] }, table, binning);
        const entries = requests.map(({ node }) => nodeRows.of(node));
        table.add(rows.nextTargets(), nodeHistogramsFor(histograms, entries, layouts, rules.criterion));
      }
      return squares ? [...histograms, squares] : histograms;
    },
    merge: mergeHistograms,
    step(sums, input, { boosting: { trees, waiting, best }, growth: before }) {
      const { plan, passRequests } = input;
      const squares = sums.at(passRequests.requests.length);
      const measured = waiting && squares ? [toFitted(plan, withSquares(waiting, squares))] : [];
      const state = { trees: [...trees, ...measured], best };
      if (passRequests.requests.length === 0) return finish(input, state);
      const growth = grow(before, sums.slice(0, passRequests.requests.length), rulesOf(plan));
      return growth.queue.length > 0
        ? nextPass(input, state, growth)
        : afterTree(input, state, growth.growingTrees[0]);
    },
  };

  const validate: Pass<Boosted, Progress, TotalLoss, BoostingState, Local> = {
    name: 'validate',
    scratch,
    map({ plan, history }, { validation }) {
      for (const rows of validation)
        rows.catchUp(history, openTable(rows.binned, rulesOf(plan), []), plan.binning);
      return validation.reduce((total, rows) => rows.addLoss(total), { error: 0, weight: 0 });
    },
    merge: (left, right) => ({ error: left.error + right.error, weight: left.weight + right.weight }),
    step(total, progress, state) {
      if (total.weight === 0) throw noValidationRowsError(params);
      const { best } = state;
      const error = total.error / total.weight;
      if (best && best.error - error < validationTol * Math.max(error, SMALL_LOSS))
        return finish(progress, state);
      const count = treeCount(progress.history);
      return startTree(progress, { ...state, best: best && best.error <= error ? best : { error, count } });
    },
  };

  const fit = binningPasses(schema, params, {
    countClasses,
    begin(plan) {
      const defersSquares = !params.weightCol && mayRound(params, plan.totals);
      return startTree({ plan: { ...plan, defersSquares }, history: NO_HISTORY }, { trees: [] });
    },
  });
  return { ...fit, passes: [...fit.passes, split, validate] };
}
