/*
 * The fitted trees of a model, be they one or many, ready to score. As in Spark, NaN goes right at a threshold. At a
 * categorical split, NaN and any unknown category take the side with more categories, or the right one if both have
 * as many.
 */
import type { VectorColumn } from '../../columns/column.js';
import { valueAt } from '../../columns/vector-cells.js';
import { CATEGORIES, denseLeafSums, FEATURE, RIGHT, SIDES, type FlatTrees } from '../../kernels/leaves.js';
import { categoryStarts, LEAF, type Tree } from './tree.js';

/** The kernel first copies the trees, which pays only for this many rows, and for a row to every few nodes. */
const FEW_ROWS = 16;
const NODES_PER_VISIT = 16;

interface Flattened extends FlatTrees {
  /** Over the same bytes as the nodes. */
  readonly thresholds: Float64Array;
  /** For each flat node, its number in the trees' own order, counted through all of them. */
  readonly numbers: Int32Array;
}

/** Lists each tree's nodes level by level. */
function flatten(trees: readonly Tree[]): Flattened {
  const roots = new Int32Array(trees.length);
  const count = trees.reduce((root, { feature }, tree) => (roots[tree] = root) + feature.length, 0);
  const depths = new Int32Array(trees.length);
  const nodes = new Int32Array(4 * count);
  const thresholds = new Float64Array(nodes.buffer);
  const numbers = new Int32Array(count);
  const sides: number[] = [];
  trees.forEach((tree, index) => {
    const root = roots[index];
    const starts = categoryStarts(tree);
    const listed = [{ own: 0, depth: 0 }];
    for (const [place, { own, depth }] of listed.entries()) {
      const node = root + place;
      const [feature, categories] = [tree.feature[own], tree.numCategories[own]];
      numbers[node] = root + own;
      depths[index] = depth;
      if (feature === LEAF) {
        thresholds[2 * node] = NaN;
        nodes[4 * node + RIGHT] = node;
        continue;
      }
      listed.push({ own: own + 1, depth: depth + 1 }, { own: tree.right[own], depth: depth + 1 });
      nodes[4 * node + RIGHT] = root + listed.length - 1;
      nodes[4 * node + FEATURE] = categories === 0 ? feature : ~feature;
      thresholds[2 * node] = tree.threshold[own];
      if (categories === 0) continue;
      nodes[4 * node + CATEGORIES] = categories;
      nodes[4 * node + SIDES] = sides.length;
      const goesLeft = tree.goesLeft.subarray(starts[own], starts[own + 1]);
      for (const side of goesLeft) sides.push(side);
      sides.push(Number(2 * goesLeft.reduce((lefts, side) => lefts + side) > categories));
    }
  });
  return { roots, depths, nodes, thresholds, numbers, sides: Uint8Array.from(sides) };
}

/** Puts a table of nodes in the flat order. */
function inFlatOrder({ numbers }: Flattened, table: Float64Array, width: number): Float64Array {
  const ordered = new Float64Array(table.length);
  for (let node = 0; node < numbers.length; node++)
    for (let lane = 0; lane < width; lane++)
      ordered[node * width + lane] = table[numbers[node] * width + lane];
  return ordered;
}

/** Joins the numbers that each tree has for its nodes into the table that `TreePredictor` takes. */
export function nodeTable(parts: readonly Float64Array[]): Float64Array {
  const table = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let end = 0;
  for (const part of parts) {
    table.set(part, end);
    end += part.length;
  }
  return table;
}

export class TreePredictor {
  private readonly flat: Flattened;

  constructor(readonly trees: readonly Tree[]) {
    this.flat = flatten(trees);
  }

  /** `table` has `width` numbers for each node. Gives each row the sum of those at its leaves. */
  sums(features: VectorColumn, table: Float64Array, width = 1): Float64Array {
    const { length } = features;
    const { roots, numbers } = this.flat;
    const isMany = length >= FEW_ROWS && length * roots.length * NODES_PER_VISIT >= numbers.length;
    if (features.kind === 'dense' && isMany)
      return denseLeafSums(features, this.flat, inFlatOrder(this.flat, table, width), width);
    const sums = new Float64Array(length * width);
    for (let row = 0; row < length; row++) {
      for (const root of roots) {
        const leaf = this.leafOf(features, row, root);
        for (let lane = 0; lane < width; lane++) sums[row * width + lane] += table[leaf * width + lane];
      }
    }
    return sums;
  }

  /** `table` has one number for each node. Gives each row those at its leaves, tree after tree. */
  lookUp(features: VectorColumn, table: Float64Array): Float64Array {
    const { roots } = this.flat;
    const found = new Float64Array(features.length * roots.length);
    for (let row = 0, at = 0; row < features.length; row++)
      for (const root of roots) found[at++] = table[this.leafOf(features, row, root)];
    return found;
  }

  private leafOf(features: VectorColumn, row: number, root: number): number {
    const { nodes, thresholds, sides, numbers } = this.flat;
    let node = root;
    while (nodes[4 * node + RIGHT] !== node) {
      const feature = nodes[4 * node + FEATURE];
      let side;
      if (feature >= 0) side = +(valueAt(features, row, feature) <= thresholds[2 * node]);
      else {
        const value = valueAt(features, row, ~feature);
        const count = nodes[4 * node + CATEGORIES];
        side = sides[nodes[4 * node + SIDES] + (value >>> 0 === value && value < count ? value : count)];
      }
      node = nodes[4 * node + RIGHT] - side;
    }
    return numbers[node];
  }
}
