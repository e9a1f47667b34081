/* Fitted trees' depths, feature importances and debug strings. */
import { slotsOf, type Field } from '../../columns/schema.js';
import { spellDouble } from '../../spelling/spelling.js';
import { categoryStarts, LEAF, type Tree } from './tree.js';

export function depthOf(tree: Tree, node = 0): number {
  if (tree.feature[node] === LEAF) return 0;
  return 1 + Math.max(depthOf(tree, node + 1), depthOf(tree, tree.right[node]));
}

/** Each feature's share of the impurity that splits removed. All are 0 if there is no split. */
export function importancesOf(
  trees: readonly Tree[],
  numFeatures: number,
  treesCountAlike = false,
): number[] {
  const removed = new Array<number>(numFeatures).fill(0);
  for (const { feature, gain, weight } of trees) {
    const scale = treesCountAlike ? gain.reduce((sum, own, node) => sum + own * weight[node], 0) : 1;
    feature.forEach((index, node) => {
      if (index !== LEAF && scale !== 0) removed[index] += (gain[node] * weight[node]) / scale;
    });
  }
  const total = removed.reduce((sum, own) => sum + own, 0);
  return total === 0 ? removed : removed.map((own) => own / total);
}

/** Slots of the same name count as one. */
export function bySlotName(importances: readonly number[], field: Field): Record<string, number> {
  const names = slotsOf({ ...field, size: importances.length }).flatMap(({ name, count }) =>
    count === undefined ? [name] : Array.from({ length: count }, (_, i) => `${name}_${i}`),
  );
  const named = new Map<string, number>();
  names.forEach((name, i) => named.set(name, (named.get(name) ?? 0) + importances[i]));
  return Object.fromEntries(named);
}

/** The tree as nested conditions, in Spark's layout. */
function outline(tree: Tree, indent: number): string {
  const starts = categoryStarts(tree);
  const conditions = (node: number): string[] => {
    if (tree.numCategories[node] === 0)
      return ['<=', '>'].map((sign) => `${sign} ${spellDouble(tree.threshold[node])}`);
    const sides = tree.goesLeft.subarray(starts[node], starts[node + 1]);
    const lefts = [...sides.keys()].filter((category) => sides[category] === 1);
    return ['in', 'not in'].map((sign) => `${sign} {${lefts.map(spellDouble).join(',')}}`);
  };
  const textOf = (node: number, margin: string): string => {
    if (tree.feature[node] === LEAF) return `${margin}Predict: ${spellDouble(tree.prediction[node])}\n`;
    const [left, right] = conditions(node).map(
      (condition) => `(feature ${tree.feature[node]} ${condition})\n`,
    );
    const inner = `${margin} `;
    return `${margin}If ${left}${textOf(node + 1, inner)}${margin}Else ${right}${textOf(tree.right[node], inner)}`;
  };
  return textOf(0, ' '.repeat(indent));
}

function heading(type: string, sizes: Record<string, number>): string {
  const listed = Object.entries(sizes).map(([name, size]) => `${name}=${size}`);
  return `${type}: ${listed.join(', ')}\n`;
}

export function treeText(type: string, tree: Tree, sizes: Record<string, number>): string {
  return heading(type, { depth: depthOf(tree), numNodes: tree.feature.length, ...sizes }) + outline(tree, 2);
}

export function ensembleText(
  type: string,
  trees: readonly Tree[],
  weights: readonly number[],
  sizes: Record<string, number>,
): string {
  const texts = trees.map(
    (tree, i) => `  Tree ${i} (weight ${spellDouble(weights[i])}):\n${outline(tree, 4)}`,
  );
  return heading(type, { numTrees: trees.length, ...sizes }) + texts.join('');
}
