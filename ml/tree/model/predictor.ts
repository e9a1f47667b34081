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
  /** Over the same bytes as the forks. */
  readonly thresholds: Float64Array;
  /** For each fork, the number of its node among those of all the trees. */
  readonly nodes: Int32Array;
}

/** Lists each tree's nodes level by level. */
function flatten(trees: readonly Tree[]): Flattened {
  const roots = new Int32Array(trees.length);
  const count = trees.reduce((root, { feature }, tree) => (roots[tree] = root) + feature.length, 0);
  const depths = new Int32Array(trees.length);
  const forks = new Int32Array(4 * count);
  const thresholds = new Float64Array(forks.buffer);
  const nodes = new Int32Array(count);
  const sides: number[] = [];
  trees.forEach((tree, number) => {
    const root = roots[number];
    const starts = categoryStarts(tree);
    const listed = [{ own: 0, depth: 0 }];
    for (const [place, { own, depth }] of listed.entries()) {
      const fork = root + place;
      const [feature, categories] = [tree.feature[own], tree.numCategories[own]];
      nodes[fork] = root + own;
      depths[number] = depth;
      if (feature === LEAF) {
        thresholds[2 * fork] = NaN;
        forks[4 * fork + RIGHT] = fork;
        continue;
      }
      listed.push({ own: own + 1, depth: depth + 1 }, { own: tree.right[own], depth: depth + 1 });
      forks[4 * fork + RIGHT] = root + listed.length - 1;
      forks[4 * fork + FEATURE] = categories === 0 ? feature : ~feature;
      thresholds[2 * fork] = tree.threshold[own];
      if (categories === 0) continue;
      forks[4 * fork + CATEGORIES] = categories;
      forks[4 * fork + SIDES] = sides.length;
      const goesLeft = tree.goesLeft.subarray(starts[own], starts[own + 1]);
      for (const side of goesLeft) sides.push(side);
      sides.push(Number(2 * goesLeft.reduce((lefts, side) => lefts + side) > categories));
    }
  });
  return { roots, depths, forks, thresholds, nodes, sides: Uint8Array.from(sides) };
}

/** Puts a table of nodes in the order of the forks. */
function byFork({ nodes }: Flattened, table: Float64Array, width: number): Float64Array {
  const ordered = new Float64Array(table.length);
  for (let fork = 0; fork < nodes.length; fork++)
    for (let lane = 0; lane < width; lane++) ordered[fork * width + lane] = table[nodes[fork] * width + lane];
  return ordered;
}

/** Joins the numbers that each tree has for its nodes into the table that a grove takes. */
export function nodeTable(parts: readonly Float64Array[]): Float64Array {
  const table = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let end = 0;
  for (const part of parts) {
    table.set(part, end);
    end += part.length;
  }
  return table;
}

export class Grove {
  private readonly flat: Flattened;

  constructor(readonly trees: readonly Tree[]) {
    this.flat = flatten(trees);
  }

  /** `table` has `width` numbers for each node. Gives each row the sum of those at its leaves. */
  sums(features: VectorColumn, table: Float64Array, width = 1): Float64Array {
    const { length } = features;
    const { roots, nodes } = this.flat;
    const isMany = length >= FEW_ROWS && length * roots.length * NODES_PER_VISIT >= nodes.length;
    if (features.kind === 'dense' && isMany)
      return denseLeafSums(features, this.flat, byFork(this.flat, table, width), width);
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
    const { forks, thresholds, sides, nodes } = this.flat;
    let fork = root;
    while (forks[4 * fork + RIGHT] !== fork) {
      const feature = forks[4 * fork + FEATURE];
      let side;
      if (feature >= 0) side = +(valueAt(features, row, feature) <= thresholds[2 * fork]);
      else {
        const value = valueAt(features, row, ~feature);
        const count = forks[4 * fork + CATEGORIES];
        side = sides[forks[4 * fork + SIDES] + (value >>> 0 === value && value < count ? value : count)];
      }
      fork = forks[4 * fork + RIGHT] - side;
    }
    return nodes[fork];
  }
}
