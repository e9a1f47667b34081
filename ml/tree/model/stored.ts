/* The saved forms of the models that hold trees. */
import { z } from 'zod';
import { doubles } from '../../pipeline/json.js';
import { storedTree, treeProblem, type Tree } from './tree.js';

/** A regression node keeps its weight, and the weighted sums of its labels and of their squares. */
const VARIANCE_STATS = 3;

type Sizes = { numFeatures: number; numClasses?: number };

function checkTrees(model: Sizes & ({ tree: Tree } | { trees: Tree[] }), context: z.RefinementCtx): void {
  const { numFeatures, numClasses } = model;
  ('tree' in model ? [model.tree] : model.trees).forEach((tree, i) => {
    const isNegative = numClasses !== undefined && tree.stats.some((weight) => weight < 0);
    const message =
      treeProblem(tree, numFeatures, numClasses ?? VARIANCE_STATS) ??
      (isNegative ? 'gives a class a negative weight.' : undefined);
    if (message)
      context.addIssue({ code: 'custom', path: 'tree' in model ? ['tree'] : ['trees', i], message });
  });
}

const ifWellFormed = { when: ({ issues }: z.core.ParsePayload): boolean => issues.length === 0 };
const numFeatures = z.int().positive();
const numClasses = z.int().positive();
const trees = z.array(storedTree).min(1);

export const storedClassTree = z
  .object({ numFeatures, numClasses, tree: storedTree })
  .superRefine(checkTrees, ifWellFormed);

export const storedRegressionTree = z
  .object({ numFeatures, tree: storedTree })
  .superRefine(checkTrees, ifWellFormed);

export const storedClassForest = z
  .object({ numFeatures, numClasses, trees })
  .superRefine(checkTrees, ifWellFormed);

export const storedRegressionForest = z.object({ numFeatures, trees }).superRefine(checkTrees, ifWellFormed);

export const storedBoosted = z
  .object({ numFeatures, trees, treeWeights: doubles })
  .superRefine(checkTrees, ifWellFormed)
  .refine(
    (model) => model.treeWeights.length === model.trees.length && model.treeWeights.every(Number.isFinite),
    {
      ...ifWellFormed,
      path: ['treeWeights'],
      error: 'must give each tree a finite weight.',
    },
  );
