/* Spark saves a tree as a row for each node, and numbers the nodes in the order that we keep them. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, within } from '../../core/errors.js';
import type { FittedEnsemble } from '../../ml/tree/model/ensemble.js';
import { categoryStarts, LEAF, type Tree } from '../../ml/tree/model/tree.js';
import { metadataText } from './metadata.js';
import { parquetForms, struct, type RowOf } from './sql-types.js';
import { rowsOf, type Contents, type Storage } from './storage.js';
import { encodeTable } from './tables.js';

const { double, int, list, long, optional, text } = parquetForms;

const NODE = {
  id: int,
  prediction: double,
  impurity: double,
  impurityStats: list(double),
  rawCount: optional(long),
  gain: double,
  leftChild: int,
  rightChild: int,
  split: struct({ featureIndex: int, leftCategoriesOrThreshold: list(double), numCategories: int }),
};
const MEMBER_NODE = { treeID: int, nodeData: struct(NODE) };
const MEMBER = { treeID: int, metadata: text, weights: double };
type Node = RowOf<typeof NODE>;

const NONE = -1;
const MOST_CATEGORIES = 2 ** 22;

const isLeaf = (node: Node): boolean => node.leftChild === NONE;

function sidesOf({ id, split }: Node): number[] {
  const { numCategories, leftCategoriesOrThreshold: values } = split;
  if (numCategories === NONE && values.length === 1) return [];
  const isCategory = (value: number): boolean =>
    Number.isInteger(value) && value >= 0 && value < numCategories;
  if (numCategories < 1 || numCategories > MOST_CATEGORIES || !values.every(isCategory))
    throw new InputError(`node ${id} has no threshold, or a category that is out of range.`);
  const left = new Set(values);
  return Array.from({ length: numCategories }, (_, category) => Number(left.has(category)));
}

/** Spark leaves -1 as the impurity of some leaves, and works `varianceCol` out from the sums. */
function varianceOf([weight, sum, squares]: number[]): number {
  return weight === 0 ? 0 : (squares - (sum * sum) / weight) / weight;
}

/** The model's schema goes on to check the right children and the features. */
function treeOf(unsorted: readonly Node[], hasClasses: boolean): Tree {
  const nodes = unsorted.toSorted((a, b) => a.id - b.id);
  nodes.forEach((node, id) => {
    if (node.id !== id) throw new InputError(`node ${Math.min(id, node.id)} is missing or repeated.`);
    if (isLeaf(node)) return;
    if (node.leftChild !== id + 1)
      throw new InputError(`node ${id} leads to node ${node.leftChild} where node ${id + 1} must come.`);
    if (node.split.featureIndex < 0)
      throw new InputError(`node ${id} splits on feature ${node.split.featureIndex}.`);
  });
  const sides = nodes.map((node) => (isLeaf(node) ? [] : sidesOf(node)));
  const weight = Float64Array.from(nodes, ({ impurityStats }) =>
    hasClasses ? impurityStats.reduce((sum, each) => sum + each, 0) : impurityStats[0],
  );
  return {
    feature: Int32Array.from(nodes, (node) => (isLeaf(node) ? LEAF : node.split.featureIndex)),
    right: Int32Array.from(nodes, (node) => (isLeaf(node) ? LEAF : node.rightChild)),
    threshold: Float64Array.from(nodes, (node, id) =>
      isLeaf(node) || sides[id].length > 0 ? 0 : node.split.leftCategoriesOrThreshold[0],
    ),
    numCategories: Int32Array.from(sides, ({ length }) => length),
    goesLeft: Int32Array.from(sides.flat()),
    gain: Float64Array.from(nodes, (node) => (isLeaf(node) ? 0 : node.gain)),
    prediction: Float64Array.from(nodes, (node) => node.prediction),
    impurity: Float64Array.from(nodes, (node) =>
      hasClasses ? node.impurity : varianceOf(node.impurityStats),
    ),
    rows: Float64Array.from(nodes, ({ rawCount = NONE }, id) => (rawCount === NONE ? weight[id] : rawCount)),
    weight,
    stats: Float64Array.from(nodes.flatMap((node) => node.impurityStats)),
  };
}

function nodesOf(tree: Tree): Node[] {
  const starts = categoryStarts(tree);
  const width = tree.stats.length / tree.feature.length;
  return Array.from(tree.feature, (featureIndex, id) => {
    const splits = featureIndex !== LEAF;
    const sides = Array.from(tree.goesLeft.subarray(starts[id], starts[id + 1]));
    const left = sides.flatMap((side, category) => (side ? category : []));
    return {
      id,
      prediction: tree.prediction[id],
      impurity: tree.impurity[id],
      impurityStats: Array.from(tree.stats.subarray(id * width, (id + 1) * width)),
      rawCount: tree.rows[id],
      gain: splits ? tree.gain[id] : NONE,
      leftChild: splits ? id + 1 : NONE,
      rightChild: splits ? tree.right[id] : NONE,
      split: {
        featureIndex,
        leftCategoriesOrThreshold: splits && sides.length === 0 ? [tree.threshold[id]] : left,
        numCategories: sides.length || NONE,
      },
    };
  });
}

type Kind = 'classes' | 'numbers';
type Sizes = Pick<FittedEnsemble, 'numFeatures' | 'numClasses'>;

function sizesOf({ metadata }: Contents, kind: Kind): Sizes {
  const sizes = z.object({ numFeatures: z.int() });
  return checked(kind === 'classes' ? sizes.extend({ numClasses: z.int() }) : sizes, metadata, 'metadata');
}

export function loneTree(kind: Kind): Storage<Sizes & { tree: Tree }> {
  return {
    tables: ['data'],
    load: (contents) => ({
      ...sizesOf(contents, kind),
      tree: treeOf(rowsOf(contents, 'data', NODE), kind === 'classes'),
    }),
    save: ({ tree, ...sizes }) => ({ metadata: sizes, tables: { data: encodeTable(NODE, nodesOf(tree)) } }),
    size: ({ numFeatures }) => numFeatures,
  };
}

/** Later releases of Spark 4 save these columns as a tuple's. */
function membersOf(contents: Contents): { treeID: number; weights: number }[] {
  if (!contents.tables.treesMetadata.some((row) => Object.hasOwn(row as object, '_1')))
    return rowsOf(contents, 'treesMetadata', MEMBER);
  return rowsOf(contents, 'treesMetadata', { _1: int, _3: double }).map((row) => ({
    treeID: row._1,
    weights: row._3,
  }));
}

export function ensemble(kind: Kind, { isWeighted = false } = {}): Storage<FittedEnsemble> {
  const memberClass =
    kind === 'classes'
      ? 'classification.DecisionTreeClassificationModel'
      : 'regression.DecisionTreeRegressionModel';
  return {
    tables: ['data', 'treesMetadata'],
    load(contents) {
      const { numTrees } = checked(z.object({ numTrees: z.int() }), contents.metadata, 'metadata');
      const members = membersOf(contents).sort((a, b) => a.treeID - b.treeID);
      const nodes = new Map(members.map(({ treeID }): [number, Node[]] => [treeID, []]));
      if (members.length !== numTrees || nodes.size !== numTrees)
        throw new InputError(`treesMetadata does not list each of the ${numTrees} trees once.`);
      for (const { treeID, nodeData } of rowsOf(contents, 'data', MEMBER_NODE)) {
        if (!nodes.get(treeID)?.push(nodeData)) throw new InputError(`treesMetadata lacks tree ${treeID}.`);
      }
      return {
        ...sizesOf(contents, kind),
        trees: Array.from(nodes, ([id, own]) => within(`tree ${id}`, () => treeOf(own, kind === 'classes'))),
        treeWeights: isWeighted ? Float64Array.from(members, ({ weights }) => weights) : undefined,
      };
    },
    save({ trees, treeWeights, numFeatures, numClasses }) {
      const members = trees.map((_, treeID) => ({
        treeID,
        metadata: metadataText({ className: memberClass, uid: `tree_${treeID}` }),
        weights: treeWeights?.[treeID] ?? 1,
      }));
      const nodes = trees.flatMap((tree, treeID) => nodesOf(tree).map((nodeData) => ({ treeID, nodeData })));
      return {
        metadata: { numFeatures, numClasses, numTrees: trees.length },
        tables: { data: encodeTable(MEMBER_NODE, nodes), treesMetadata: encodeTable(MEMBER, members) },
      };
    },
    size: ({ numFeatures }) => numFeatures,
  };
}
