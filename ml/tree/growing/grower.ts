/*
 * Trees as they grow side by side, in plain data. Nodes wait in one queue, and each pass takes as many from its front
 * as have room for their histograms. Where even one node's would be too large, the features are dealt into bands, and
 * the node waits once for each band. So memory is bounded at any depth and width.
 *
 * Of two siblings, only the one with fewer rows is summed where the rules allow it. The other gets what is left of
 * their parent's histogram.
 */
import { slotCount, type Layout } from '../../kernels/histogram.js';
import { difference, type Histograms } from '../splitting/histograms.js';
import { SplitSearch, type Findings, type Split } from '../splitting/split-search.js';
import { logRecord } from './node-rows.js';
import type { GrowthRules } from './rules.js';

/** Asks for one node's histogram over one band of its features. */
export interface Request {
  readonly tree: number;
  readonly node: number;
  readonly band: number;
}

interface Waiting extends Request {
  readonly slots: number;
  /** The parent's histogram, if the sibling's is to be found from it. */
  readonly whole?: Float64Array;
}

export interface GrowingNode extends Findings {
  readonly depth: number;
  /** Set once the node is split. It is odd, and the right child is the next node. */
  readonly left?: number;
}

export interface Sapling {
  readonly nodes: readonly GrowingNode[];
  /** The splits so far, for `NodeRows`. */
  readonly log: Int32Array;
}

export interface Growth {
  /** The number of the first sapling in its ensemble. */
  readonly firstTree: number;
  readonly saplings: readonly Sapling[];
  /** The trees are finished when this is empty. */
  readonly queue: readonly Waiting[];
}

/** What the partitions need to know of the growth, for one pass. */
export interface Orders {
  readonly firstTree: number;
  readonly logs: readonly Int32Array[];
  readonly requests: readonly Request[];
}

function waitingFor(tree: number, node: number, { bandsFor }: GrowthRules): Waiting[] {
  return bandsFor(tree, node).map((layout, band) => ({ tree, node, band, slots: slotCount(layout) }));
}

export function seedlings(firstTree: number, count: number, rules: GrowthRules): Growth {
  const saplings = Array.from({ length: count }, () => ({ nodes: [{ depth: 0 }], log: new Int32Array(0) }));
  return { firstTree, saplings, queue: saplings.flatMap((_, i) => waitingFor(firstTree + i, 0, rules)) };
}

/** Asks for the front of the queue, as far as there is room, but never for nothing. */
export function ordersOf({ firstTree, saplings, queue }: Growth, { room }: GrowthRules): Orders {
  let slots = 0;
  const end = queue.findIndex((waiting) => (slots += waiting.slots) > room);
  const front = end < 0 ? queue : queue.slice(0, Math.max(1, end));
  return {
    firstTree,
    logs: saplings.map(({ log }) => log),
    requests: front.map(({ tree, node, band }) => ({ tree, node, band })),
  };
}

const knownLayouts = new WeakMap<Orders, Layout[]>();

/** One for each request. All of a thread's partitions get the same orders, so they are worked out once a pass. */
export function layoutsOf(orders: Orders, { bandsFor }: GrowthRules): Layout[] {
  const layouts =
    knownLayouts.get(orders) ?? orders.requests.map(({ tree, node, band }) => bandsFor(tree, node)[band]);
  knownLayouts.set(orders, layouts);
  return layouts;
}

export function extended(log: Int32Array, added: ArrayLike<number>): Int32Array {
  const longer = new Int32Array(log.length + added.length);
  longer.set(log);
  longer.set(added, log.length);
  return longer;
}

/** The trees after a pass, given the histograms for the front of the queue. */
export function grow(growth: Growth, histograms: Histograms, rules: GrowthRules): Growth {
  const { binning, criterion, limits, maxDepth, room, subtracts, bandsFor } = rules;
  const { firstTree } = growth;
  const searcher = new SplitSearch(binning, criterion, limits);
  const drafts = growth.saplings.map(({ nodes, log }) => ({ nodes: [...nodes], log, added: [] as number[] }));
  const queue = growth.queue.slice(histograms.length);
  let heldSlots = queue.reduce((sum, { slots, whole }) => sum + (whole ? slots : 0), 0);

  const isPure = (sums: Float64Array): boolean =>
    Math.abs(criterion.impurity(sums, 0, criterion.weight(sums, 0))) < Number.EPSILON;

  function sprout(tree: number, depth: number, { leftSums, rightSums }: Split, whole: Float64Array): void {
    const left =
      drafts[tree - firstTree].nodes.push({ depth, sums: leftSums }, { depth, sums: rightSums }) - 2;
    if (depth === maxDepth) return;
    const open = [leftSums, rightSums].flatMap((sums, side) => (isPure(sums) ? [] : [left + side]));
    const slots = whole.length / criterion.width;
    if (subtracts && open.length === 2 && heldSlots + slots <= room) {
      const smaller = left + Number(criterion.rows(rightSums, 0) < criterion.rows(leftSums, 0));
      queue.push({ tree, node: smaller, band: 0, slots, whole });
      heldSlots += slots;
    } else for (const node of open) queue.push(...waitingFor(tree, node, rules));
  }

  function search({ tree, node, band }: Request, histogram: Float64Array): void {
    const { nodes, added } = drafts[tree - firstTree];
    const bands = bandsFor(tree, node);
    const { depth } = nodes[node];
    const { sums, split } = searcher.search(nodes[node], histogram, bands[band]);
    const splitsNow = band === bands.length - 1 && split && depth < maxDepth;
    nodes[node] = { depth, sums, split, left: splitsNow ? nodes.length : undefined };
    if (!splitsNow) return;
    for (const word of logRecord(node, split)) added.push(word);
    sprout(tree, depth + 1, split, histogram);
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
    const rest = difference(whole, histogram, criterion);
    const isLeft = node % 2 === 1;
    search({ ...request, node: isLeft ? node : node - 1 }, isLeft ? histogram : rest);
    search({ ...request, node: isLeft ? node + 1 : node }, isLeft ? rest : histogram);
  });

  const saplings = drafts.map(({ nodes, log, added }) => ({ nodes, log: extended(log, added) }));
  return { firstTree, saplings, queue };
}
