/*
 * Gradient boosting, as Spark does it. The first tree is fitted to the labels and has weight 1. Each later one is
 * fitted to the downward slope of the loss, and has weight `stepSize`. A tree grows as one of a forest does (see
 * fit-forest.ts). With validation rows, one more pass after each tree decides whether to go on.
 *
 * On large data without weights, histograms leave out the labels' squares, which only the nodes' impurities need. A
 * tree's leaves sum them in the next tree's first pass, and the last tree's in a pass of their own.
 */
import { fieldOf, type Schema } from '../../columns/schema.js';
import { readExamples, type PredictorParams } from '../../pipeline/examples.js';
import { done, next, type Fit, type FitState, type Pass, type Scratch } from '../../runner/fit.js';
import { noValidationRowsError, sideOf } from '../binning/hold-out.js';
import { binningPasses, type Learner, type Plan } from '../binning/passes.js';
import { bagOf, everyRow } from '../growing/bag.js';
import { harvest } from '../growing/fitted-tree.js';
import {
  grow,
  layoutsOf,
  ordersOf,
  seedlings,
  type Growth,
  type Orders,
  type Sapling,
} from '../growing/grower.js';
import { growthRules, mayRound, oncePer } from '../growing/rules.js';
import { tilesOf } from '../growing/tiles.js';
import type { LossType } from '../model/losses.js';
import type { BoostingParams } from '../model/params.js';
import { subsetSize } from '../model/subset-strategy.js';
import type { Tree } from '../model/tree.js';
import { mergeHistograms, openTable, talliesFor, type Histograms } from '../splitting/histograms.js';
import { MeanCriterion, varianceSums } from '../splitting/mean-criterion.js';
import { VarianceCriterion } from '../splitting/variance-criterion.js';
import {
  BoostedRows,
  NO_HISTORY,
  treeCount,
  withTree,
  type History,
  type TotalLoss,
} from './boosted-rows.js';

export interface Boosted {
  readonly numFeatures: number;
  readonly trees: Tree[];
  readonly treeWeights: Float64Array;
}

interface BoostingPlan extends Plan {
  readonly defersSquares?: boolean;
}

interface Progress {
  readonly plan: BoostingPlan;
  readonly history: History;
}

interface SplitInput extends Progress {
  readonly orders: Orders;
  /** The size of the last tree, if it waits for its squares. They then follow the histograms. */
  readonly waitingNodes?: number;
}

interface Standing {
  readonly trees: Tree[];
  /** One more tree, which is grown but has no squares yet. */
  readonly waiting?: Sapling;
  /** The lowest loss on the validation rows so far, and the number of trees that gave it. */
  readonly best?: { readonly error: number; readonly count: number };
}

interface Local {
  readonly index: number;
  readonly training: readonly BoostedRows[];
  readonly validation: readonly BoostedRows[];
}

/** Below this loss, `validationTol` is a share of this and no longer of the loss. */
const SMALL_LOSS = 0.01;

/** The sapling as `VarianceCriterion` would have grown it, given each leaf's sum of squared labels. */
function withSquares({ nodes, log }: Sapling, leafSquares: Float64Array): Sapling {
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
  countClasses: Learner<Boosted>['countClasses'],
): Fit<Boosted> {
  const { maxIter, stepSize, validationIndicatorCol, validationTol } = params;
  const featuresPerNode = (size: number): number => subsetSize(params.featureSubsetStrategy, size, 'all');
  const rulesOf = oncePer((plan: BoostingPlan) => {
    const criterion = plan.defersSquares ? new MeanCriterion() : new VarianceCriterion();
    return growthRules(params, { criterion: () => criterion, featuresPerNode }, plan);
  });
  const weightOf = (tree: number): number => (tree === 0 ? 1 : stepSize);

  const harvested = ({ binning }: Plan, sapling: Sapling): Tree =>
    harvest(sapling, { binning, criterion: new VarianceCriterion() }, true);

  function finish(progress: Progress, standing: Standing): FitState<Boosted> {
    const { waiting, best } = standing;
    if (waiting && (best?.count ?? Infinity) > standing.trees.length)
      return carryOn(progress, standing, seedlings(treeCount(progress.history), 0, rulesOf(progress.plan)));
    const trees = standing.trees.slice(0, best?.count);
    const treeWeights = Float64Array.from(trees, (_, tree) => weightOf(tree));
    return done({ numFeatures: progress.plan.binning.kinds.length, trees, treeWeights });
  }

  function carryOn({ plan, history }: Progress, standing: Standing, growth: Growth): FitState<Boosted> {
    const orders = ordersOf(growth, rulesOf(plan));
    return next(
      split,
      { plan, history, orders, waitingNodes: standing.waiting?.nodes.length },
      { standing, growth },
    );
  }

  function plant(progress: Progress, standing: Standing): FitState<Boosted> {
    const count = treeCount(progress.history);
    if (count === maxIter) return finish(progress, standing);
    return carryOn(progress, standing, seedlings(count, 1, rulesOf(progress.plan)));
  }

  function afterTree({ plan, history }: Progress, standing: Standing, sapling: Sapling): FitState<Boosted> {
    const { criterion } = rulesOf(plan);
    const steps = sapling.nodes.map(({ sums, left }) =>
      sums && left === undefined ? criterion.prediction(sums, 0) * weightOf(treeCount(history)) : 0,
    );
    const progress = { plan, history: withTree(history, sapling.log, steps) };
    const grown = plan.defersSquares
      ? { ...standing, waiting: sapling }
      : { ...standing, trees: [...standing.trees, harvested(plan, sapling)] };
    return validationIndicatorCol ? next(validate, progress, grown) : plant(progress, grown);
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

  const split: Pass<Boosted, SplitInput, Histograms, { standing: Standing; growth: Growth }, Local> = {
    name: 'split',
    scratch,
    map({ plan, history, orders, waitingNodes }, { index, training }) {
      const { firstTree: tree, logs, requests } = orders;
      const { binning } = plan;
      const rules = rulesOf(plan);
      const layouts = layoutsOf(orders, rules);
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
        table.add(rows.nextTargets(), talliesFor(histograms, entries, layouts, rules.criterion));
      }
      return squares ? [...histograms, squares] : histograms;
    },
    merge: mergeHistograms,
    step(sums, input, { standing: { trees, waiting, best }, growth: before }) {
      const { plan, orders } = input;
      const squares = sums.at(orders.requests.length);
      const measured = waiting && squares ? [harvested(plan, withSquares(waiting, squares))] : [];
      const standing = { trees: [...trees, ...measured], best };
      if (orders.requests.length === 0) return finish(input, standing);
      const growth = grow(before, sums.slice(0, orders.requests.length), rulesOf(plan));
      return growth.queue.length > 0
        ? carryOn(input, standing, growth)
        : afterTree(input, standing, growth.saplings[0]);
    },
  };

  const validate: Pass<Boosted, Progress, TotalLoss, Standing, Local> = {
    name: 'validate',
    scratch,
    map({ plan, history }, { validation }) {
      for (const rows of validation)
        rows.catchUp(history, openTable(rows.binned, rulesOf(plan), []), plan.binning);
      return validation.reduce((total, rows) => rows.addLoss(total), { error: 0, weight: 0 });
    },
    merge: (left, right) => ({ error: left.error + right.error, weight: left.weight + right.weight }),
    step(total, progress, standing) {
      if (total.weight === 0) throw noValidationRowsError(params);
      const { best } = standing;
      const error = total.error / total.weight;
      if (best && best.error - error < validationTol * Math.max(error, SMALL_LOSS))
        return finish(progress, standing);
      const count = treeCount(progress.history);
      return plant(progress, { ...standing, best: best && best.error <= error ? best : { error, count } });
    },
  };

  const fit = binningPasses(schema, params, {
    countClasses,
    begin(plan) {
      const defersSquares = !params.weightCol && mayRound(params, plan.census);
      return plant({ plan: { ...plan, defersSquares }, history: NO_HISTORY }, { trees: [] });
    },
  });
  return { ...fit, passes: [...fit.passes, split, validate] };
}
