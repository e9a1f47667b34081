/*
 * A row's silhouette compares its mean distance to the rest of its cluster with that to the nearest other cluster. The
 * mean squared distance to a cluster's rows is the squared distance to their mean plus their variance. So no pair of
 * rows is compared: one pass finds each cluster's mean and variance, and a second scores the rows.
 */
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { asVectors } from '../columns/column.js';
import { fieldOf, NUMERIC, type Field, type Schema } from '../columns/schema.js';
import { take } from '../columns/take.js';
import { checkTotalWeight, readPredictions } from '../evaluation/scored-rows.js';
import { checkSpreads, mergeMoments, momentsOf, type Moments } from '../linear/moments.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { weightColumns } from '../pipeline/examples.js';
import { featuresCol, predictionCol, weightCol } from '../pipeline/params.js';
import { done, next, type Fit, type Pass, type Scratch } from '../runner/fit.js';
import { centersAt, distanceTo, overflowError, type Centers } from './centers.js';
import { checkClusterCount, readPoints, type Points } from './points.js';

const params = z.strictObject({
  featuresCol,
  predictionCol,
  weightCol,
  metricName: z.enum(['silhouette']).default('silhouette').describe('The metric to give.'),
  distanceMeasure: z
    .enum(['squaredEuclidean', 'cosine'])
    .default('squaredEuclidean')
    .describe('How far two rows are from each other.'),
});

interface Clustered extends Points {
  readonly predictions: Float64Array;
}

interface Clusters {
  /** Each prediction's index among the means, the weights and the variances. */
  readonly indices: ReadonlyMap<number, number>;
  readonly means: Centers;
  readonly weights: readonly number[];
  readonly variances: readonly number[];
}

type MomentsByCluster = Map<number, Moments>;

const sumOf = (values: readonly number[] | Float64Array): number => [...values].reduce((a, b) => a + b, 0);

/** Rows of weight 0 are left out, and so is a cluster that has no others. */
function momentsByCluster({ vectors, weights, predictions }: Clustered, field: Field): MomentsByCluster {
  const members = new Map<number, number[]>();
  predictions.forEach((cluster, row) => {
    if (weights?.[row] === 0) return;
    const rows = members.get(cluster);
    if (rows) rows.push(row);
    else members.set(cluster, [row]);
  });
  checkClusterCount(members.size, field);
  return new Map(
    Array.from(members, ([cluster, rows]) => {
      const own = asVectors(take(vectors, Int32Array.from(rows)));
      return [cluster, momentsOf(own, weights && Float64Array.from(rows, (row) => weights[row]), field)];
    }),
  );
}

function mergeClusters(left: MomentsByCluster, right: MomentsByCluster): MomentsByCluster {
  for (const [cluster, moments] of right) {
    const earlier = left.get(cluster);
    left.set(cluster, earlier ? mergeMoments(earlier, moments) : moments);
  }
  return left;
}

function clustersOf(byCluster: MomentsByCluster, field: Field): Clusters {
  const all = [...byCluster.values()];
  for (const { spreads } of all) checkSpreads(spreads, field);
  return {
    indices: new Map(Array.from(byCluster.keys(), (cluster, index) => [cluster, index])),
    means: centersAt(all.map(({ means }) => means)),
    weights: all.map(({ weight }) => weight),
    variances: all.map(({ spreads, weight }) => sumOf(spreads) / weight),
  };
}

/** The weighted sum of the rows' silhouettes. That of a row which is alone in its cluster is 0. */
function silhouetteSum(clusters: Clusters, { vectors, weights, predictions }: Clustered): number {
  const { indices, means, variances } = clusters;
  let sum = 0;
  for (let row = 0; row < vectors.length; row++) {
    const weight = weights ? weights[row] : 1;
    const own = indices.get(predictions[row]);
    if (own === undefined || weight === 0 || clusters.weights[own] <= weight) continue;
    let within = 0;
    let between = Infinity;
    for (let cluster = 0; cluster < variances.length; cluster++) {
      const distance = distanceTo(means, cluster, vectors, row) + variances[cluster];
      if (cluster === own) within = (distance * clusters.weights[own]) / (clusters.weights[own] - weight);
      else between = Math.min(between, distance);
    }
    if (within !== between) sum += (weight * (between - within)) / Math.max(within, between);
  }
  return sum;
}

/** Measures how well clusters are set apart, from -1 to 1. It needs no label. */
export class ClusteringEvaluator extends Evaluator<typeof params, number> {
  static readonly definition = { type: 'ClusteringEvaluator', params };

  readonly metricName: string = this.params.metricName;
  readonly isLargerBetter: boolean = true;

  /** @internal */
  passes(schema: Schema): Fit<number> {
    const { params } = this;
    const field = fieldOf(schema, params.featuresCol, ['vector']);
    const prediction = fieldOf(schema, params.predictionCol, NUMERIC);
    const scratch: Scratch<unknown, Clustered> = {
      build: (_input, partition) => ({
        ...readPoints(partition, field, params),
        predictions: readPredictions(partition, params),
      }),
    };
    const silhouettes: Pass<number, Clusters, number, undefined, Clustered> = {
      name: 'silhouettes',
      scratch,
      map: silhouetteSum,
      merge: (left, right) => left + right,
      step(sum, { weights }) {
        if (!Number.isFinite(sum)) throw overflowError(field);
        return done(sum / sumOf(weights));
      },
    };
    const moments: Pass<number, undefined, MomentsByCluster, undefined, Clustered> = {
      name: 'moments',
      scratch,
      map: (_input, points) => momentsByCluster(points, field),
      merge: mergeClusters,
      step(byCluster) {
        checkTotalWeight(byCluster.size, params);
        checkClusterCount(byCluster.size, field);
        if (byCluster.size > 1) return next(silhouettes, clustersOf(byCluster, field), undefined);
        throw new InputError(
          `column ${quote(prediction.name)} has one cluster, but a silhouette needs two. Give more rows, or raise k.`,
        );
      },
    };
    return {
      columns: [field.name, prediction.name, ...weightColumns(schema, params)],
      passes: [moments, silhouettes],
      start: next(moments, undefined, undefined),
    };
  }

  /** @internal */
  metric(silhouette: number): number {
    return silhouette;
  }
}
