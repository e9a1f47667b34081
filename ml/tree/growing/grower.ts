/*
 * Grows several trees at once, level by level. Unsplit nodes wait in one queue, and each pass builds the histograms of
 * as many from its front as fit in memory. Where even one node's would be too large, its features are cut into groups,
 * and it is queued once for each group. So memory is bounded at any depth and width.
 *
 * Histogram subtraction, where the rules allow it: of two siblings, only the one with fewer rows is summed, and the
 * other gets what is left of their parent's histogram.
 *
 * The state is plain data, since checkpoints hold it.
 */
import { slotCount, type HistogramLayout } from '../../kernels/histogram.js';
import { subtractHistogram, type Histograms } from '../splitting/histograms.js';
import { SplitSearch, type SearchResult, type Split } from '../splitting/split-search.js';
import { logRecord } from './node-rows.js';
import type { GrowthRules } from './rules.js';

/** Asks for one node's histogram over one group of its features. */
export interface HistogramRequest {
  readonly tree: number;
  readonly node: number;
  /** The number of the feature group, among the node's layouts. */
  readonly featureGroup: number;
}

interface QueuedRequest extends HistogramRequest {
  readonly slots: number;
  /** The parent's histogram, if the sibling's is to be found from it. */
  readonly whole?: Float64Array;
}

export interface GrowingNode extends SearchResult {
  readonly depth: number;
  /** Set once the node is split. It is odd, and the right child is the next node. */
  readonly left?: number;
}

export interface GrowingTree {
  readonly nodes: readonly GrowingNode[];
  /** The splits so far, for `NodeRows`. */
  readonly log: Int32Array;
}

export interface Growth {
  /** The number of the first of these trees in its ensemble. */
  readonly firstTree: number;
  readonly growingTrees: readonly GrowingTree[];
  /** The trees are finished when this is empty. */
  readonly queue: readonly QueuedRequest[];
}

/** What the partitions need to know of the growth, for one pass. */
export interface PassRequests {
  readonly firstTree: number;
  readonly logs: readonly Int32Array[];
  readonly requests: readonly HistogramRequest[];
}

function requestsFor(tree: number, node: number, { layoutsFor }: GrowthRules): QueuedRequest[] {
  return layoutsFor(tree, node).map((layout, featureGroup) => ({
    tree,
    node,
    featureGroup,
    slots: slotCount(layout),
  }));
}

/** `count` trees that are only roots, each queued for its first histogram. */
export function startGrowth(firstTree: number, count: number, rules: GrowthRules): Growth {
  const growingTrees = Array.from({ length: count }, () => ({
    nodes: [{ depth: 0 }],
    log: new Int32Array(0),
  }));
  return {
    firstTree,
    growingTrees,
    queue: growingTrees.flatMap((_, i) => requestsFor(firstTree + i, 0, rules)),
  };
}

/** Asks for the front of the queue, as far as its histograms fit, and for one node at least. */
export function nextRequests(
  { firstTree, growingTrees, queue }: Growth,
  { maxSlots }: GrowthRules,
): PassRequests {
  let slots = 0;
  const end = queue.findIndex((waiting) => (slots += waiting.slots) > maxSlots);
  const front = end < 0 ? queue : queue.slice(0, Math.max(1, end));
  return {
    firstTree,
    logs: growingTrees.map(({ log }) => log),
    requests: front.map(({ tree, node, featureGroup }) => ({ tree, node, featureGroup })),
  };
}

const knownLayouts = new WeakMap<PassRequests, HistogramLayout[]>();

/** One for each request. All of a thread's partitions get the same object, so they are worked out once a pass. */
export function layoutsOf(passRequests: PassRequests, { layoutsFor }: GrowthRules): HistogramLayout[] {
  const layouts =
    knownLayouts.get(passRequests) ??
    passRequests.requests.map(({ tree, node, featureGroup }) => layoutsFor(tree, node)[featureGroup]);
  knownLayouts.set(passRequests, layouts);
  return layouts;
}

export function concatInts(log: Int32Array, added: ArrayLike<number>): Int32Array {
  const longer = new Int32Array(log.length + added.length);
  longer.set(log);
  longer.set(added, log.length);
  return longer;
}

/** The trees after a pass, given the histograms for the front of the queue. */
export function grow(growth: Growth, histograms: Histograms, rules: GrowthRules): Growth {
  const { binning, criterion, limits, maxDepth, maxSlots, subtracts, layoutsFor } = rules;
  const { firstTree } = growth;
  const searcher = new SplitSearch(binning, criterion, limits);
  const drafts = growth.growingTrees.map(({ nodes, log }) => ({
    nodes: [...nodes],
    log,
    added: [] as number[],
  }));
  const queue = growth.queue.slice(histograms.length);
  let heldSlots = queue.reduce((sum, { slots, whole }) => sum + (whole ? slots : 0), 0);

  const isPure = (sums: Float64Array): boolean =>
    Math.abs(criterion.impurity(sums, 0, criterion.weight(sums, 0))) < Number.EPSILON;

  function addChildren(
    tree: number,
    depth: number,
    { leftSums, rightSums }: Split,
    whole: Float64Array,
  ): void {
    const left =
      drafts[tree - firstTree].nodes.push({ depth, sums: leftSums }, { depth, sums: rightSums }) - 2;
    if (depth === maxDepth) return;
    const open = [leftSums, rightSums].flatMap((sums, side) => (isPure(sums) ? [] : [left + side]));
    const slots = whole.length / criterion.width;
    if (subtracts && open.length === 2 && heldSlots + slots <= maxSlots) {
      const smaller = left + Number(criterion.rows(rightSums, 0) < criterion.rows(leftSums, 0));
      queue.push({ tree, node: smaller, featureGroup: 0, slots, whole });
      heldSlots += slots;
    } else for (const node of open) queue.push(...requestsFor(tree, node, rules));
  }

  function search({ tree, node, featureGroup }: HistogramRequest, histogram: Float64Array): void {
    const { nodes, added } = drafts[tree - firstTree];
    const layouts = layoutsFor(tree, node);
    const { depth } = nodes[node];
    const { sums, split } = searcher.search(nodes[node], histogram, layouts[featureGroup]);
    const splitsNow = featureGroup === layouts.length - 1 && split && depth < maxDepth;
    nodes[node] = { depth, sums, split, left: splitsNow ? nodes.length : undefined };
    if (!splitsNow) return;
    for (const word of logRecord(node, split)) added.push(word);
    addChildren(tree, depth + 1, split, histogram);
  }

  histograms.forEach((summed, i) => {
    const { whole, slots, ...request } = growth.queue[i];
    const { node } = request;
    // Only a root can be empty, when no row was drawn for its tree.
    if (!summed && node > 0)
      throw new Error(`node ${node} has lost its rows: the data changed during the fit`);
    const histogram = summed ?? new Float64Array(slots * criterion.width);
    if (!whole) {
      search(request, histogram);
      return;
    }
    const rest = subtractHistogram(whole, histogram, criterion);
    const isLeft = node % 2 === 1;
    search({ ...request, node: isLeft ? node : node - 1 }, isLeft ? histogram : rest);
    search({ ...request, node: isLeft ? node + 1 : node }, isLeft ? rest : histogram);
  });

  const growingTrees = drafts.map(({ nodes, log, added }) => ({ nodes, log: concatInts(log, added) }));
  return { firstTree, growingTrees, queue };
}
