/* The params of KMeans, with Spark's names, defaults and meanings, and what its model saves. */
import { z } from 'zod';
import { finiteDoubles } from '../linear/params.js';
import { featuresCol, predictionCol, sparkOnly, weightCol } from '../pipeline/params.js';

export const kMeansParams = z.strictObject({
  k: z.int().min(2).default(2).describe('How many clusters to find.'),
  distanceMeasure: z
    .enum(['euclidean', 'cosine'])
    .default('euclidean')
    .describe('How far a row is from a centre. "cosine" compares their directions only.'),
  initMode: z
    .enum(['k-means||', 'random'])
    .default('k-means||')
    .describe('How the first centres are chosen: far from each other, or as any k rows.'),
  initSteps: z.int().min(1).default(2).describe('How many rounds of candidates k-means|| draws.'),
  maxIter: z.int().nonnegative().default(20).describe('The most times that the centres move.'),
  tol: z
    .number()
    .nonnegative()
    .default(1e-4)
    .describe('The fit ends once no centre moves further than this.'),
  // Spark's seeds have 64 bits, which is past what z.int() takes.
  seed: z
    .number()
    .refine(Number.isInteger, 'must be a whole number.')
    .default(0)
    .describe('The same seed gives the same first centres on the same data.'),
  featuresCol,
  weightCol,
  predictionCol,
  solver: sparkOnly(z.enum(['auto', 'row', 'block'])),
  maxBlockSizeInMB: sparkOnly(z.number().nonnegative()),
  intermediateStorageLevel: sparkOnly(z.string()),
});

export type KMeansParams = z.infer<typeof kMeansParams>;

const count = z.int().nonnegative();

/** `centers` holds one centre after another. A model that Spark saved has no summary. */
export const kMeansFitted = z
  .object({
    centers: finiteDoubles,
    numFeatures: z.int().min(1),
    summary: z
      .object({ k: count, numIter: count, trainingCost: z.number(), clusterSizes: z.array(count) })
      .optional(),
  })
  .refine(
    ({ centers, numFeatures }) => centers.length > 0 && centers.length % numFeatures === 0,
    'must hold at least one centre, and numFeatures numbers for each.',
  );

export type KMeansFitted = z.infer<typeof kMeansFitted>;
