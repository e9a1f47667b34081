import { z } from 'zod';
import { choiceInAnyCase, sparkOnly } from '../../pipeline/params.js';
import { isSubsetStrategy } from './subset-strategy.js';
import { DEEPEST } from './tree.js';

/** What every learner of trees takes. */
const treeParams = {
  maxDepth: z
    .int()
    .min(0)
    .max(DEEPEST)
    .default(5)
    .describe('The most splits between the root and a leaf. At 0, the root is the only leaf.'),
  maxBins: z
    .int()
    .min(2)
    .default(32)
    .describe('The most ranges that a feature is cut into, and the most categories that one may have.'),
  minInstancesPerNode: z
    .int()
    .min(1)
    .default(1)
    .describe('The fewest rows that a split may leave on a side.'),
  minWeightFractionPerNode: z
    .number()
    .min(0)
    .lt(0.5)
    .default(0)
    .describe("The least share of all rows' weight that a split may leave on a side."),
  minInfoGain: z.number().min(0).default(0).describe('The least fall in impurity that is worth a split.'),
  // Spark's seeds have 64 bits, which is past what z.int() takes.
  seed: z
    .number()
    .refine(Number.isInteger, 'must be a whole number.')
    .default(0)
    .describe('Settles every random choice, such as the rows from which large data takes its bins.'),
  leafCol: z
    .string()
    .default('')
    .describe('The column of the leaves that rows reach, numbered from the left. Empty leaves it out.'),
  maxMemoryInMB: sparkOnly(z.int().min(0)),
  cacheNodeIds: sparkOnly(z.boolean()),
  checkpointInterval: sparkOnly(z.int().min(-1)),
};

export type TreeParams = z.infer<z.ZodObject<typeof treeParams>>;

export const classTreeParams = {
  ...treeParams,
  impurity: choiceInAnyCase('gini', 'entropy').describe("How the mix of a node's classes is measured."),
  pruneTree: z.boolean().default(true).describe('Whether two leaves that predict the same class become one.'),
};

export const regressionTreeParams = {
  ...treeParams,
  impurity: choiceInAnyCase('variance').describe("How the spread of a node's labels is measured."),
};

const subsamplingRate = z
  .number()
  .gt(0)
  .max(1)
  .default(1)
  .describe('The share of the rows that is drawn for each tree.');

function featureSubsetStrategy(fallback: string): z.ZodDefault<z.ZodString> {
  const choices =
    '"auto", "all", "sqrt", "log2", "onethird", a count such as "5", or a share such as "0.5" or "1.0"';
  return z
    .string(`must be text: ${choices}.`)
    .refine(isSubsetStrategy, `must be ${choices}.`)
    .default(fallback)
    .describe(`How many features are drawn for each node to choose from: ${choices}.`);
}

export const forestParams = {
  numTrees: z.int().min(1).default(20).describe('The number of trees.'),
  bootstrap: z.boolean().default(true).describe('Whether a row may be drawn more than once for a tree.'),
  subsamplingRate,
  featureSubsetStrategy: featureSubsetStrategy('auto'),
};

export type ForestParams = z.infer<z.ZodObject<typeof forestParams>>;

export const boostingParams = {
  ...regressionTreeParams,
  maxIter: z.int().min(1).default(20).describe('The most trees.'),
  stepSize: z.number().gt(0).max(1).default(0.1).describe('The weight of each tree after the first.'),
  subsamplingRate,
  featureSubsetStrategy: featureSubsetStrategy('all'),
  validationIndicatorCol: z
    .string()
    .optional()
    .describe('A boolean column. Rows where it is true are not trained on, and decide when to stop.'),
  validationTol: z
    .number()
    .min(0)
    .default(0.01)
    .describe('Boosting stops when a tree lowers the loss on the validation rows by less than this share.'),
};

export type BoostingParams = z.infer<z.ZodObject<typeof boostingParams>>;
