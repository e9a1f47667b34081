import { InputError, quote } from '../../core/errors.js';
import { asVectors, numberColumn } from '../columns/column.js';
import { vectorOfSize, type Field, type Schema } from '../columns/schema.js';
import { matrixRows } from '../linear/margins.js';
import { nonFiniteFeature } from '../pipeline/examples.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import { Model } from '../pipeline/model.js';
import { sparkRows } from '../pipeline/spark-data.js';
import type { ColumnStep } from '../plan/step.js';
import { centersAt, nearest, overflowError, type Centers } from './centers.js';
import { directionOf, directionsOf } from './directions.js';
import { kMeansFitted, kMeansParams, type KMeansFitted, type KMeansParams } from './k-means-params.js';

export interface KMeansSummary {
  readonly k: number;
  /** How many times the centres moved. */
  readonly numIter: number;
  /** The weighted sum of the rows' distances to their centres before the last move. Euclidean ones are squared. */
  readonly trainingCost: number;
  /** The number of training rows in each cluster, whatever their weights. */
  readonly clusterSizes: readonly number[];
}

export function clusterField({ predictionCol }: KMeansParams, categories?: readonly string[]): Field {
  return { name: predictionCol, type: 'int', categories, role: 'prediction' };
}

const sparkData = sparkRows(
  kMeansFitted,
  { clusterIdx: 'int', clusterCenter: 'vector' },
  {
    load(unsorted) {
      const rows = unsorted.toSorted((a, b) => a.clusterIdx - b.clusterIdx);
      const numFeatures = rows[0].clusterCenter.length;
      if (rows.some((row, at) => row.clusterIdx !== at || row.clusterCenter.length !== numFeatures))
        throw new InputError('data lacks a cluster, or has centres of two sizes.');
      return {
        centers: Float64Array.from(rows.flatMap((row) => Array.from(row.clusterCenter))),
        numFeatures,
      };
    },
    save: ({ centers, numFeatures }) =>
      Array.from({ length: centers.length / numFeatures }, (_, clusterIdx) => ({
        clusterIdx,
        clusterCenter: centers.subarray(clusterIdx * numFeatures, (clusterIdx + 1) * numFeatures),
      })),
    size: ({ numFeatures }) => numFeatures,
  },
);

export class KMeansModel extends Model<typeof kMeansParams, KMeansFitted> implements Inspectable {
  static readonly definition = {
    type: 'KMeansModel',
    params: kMeansParams,
    fitted: kMeansFitted,
    learner: { type: 'KMeans' },
    sparkPackage: 'clustering',
    sparkData,
  };

  get numFeatures(): number {
    return this.fitted.numFeatures;
  }

  /** Fewer than `k` only where the data had fewer different rows. */
  get clusterCenters(): number[][] {
    const { centers, numFeatures } = this.fitted;
    return matrixRows(centers, centers.length / numFeatures);
  }

  /** A model that Spark saved has none. */
  get summary(): KMeansSummary | undefined {
    return structuredClone(this.fitted.summary);
  }

  /** @internal */
  get learningTask(): 'clustering' {
    return 'clustering';
  }

  /** @internal */
  featureWeights(): FeatureWeights {
    return { kind: 'centres', rows: this.clusterCenters };
  }

  /** @internal */
  clusterSizes(): readonly number[] | undefined {
    return this.summary?.clusterSizes;
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { params, numFeatures: size } = this;
    const field = { ...vectorOfSize(schema, params.featuresCol, size), size };
    const centers = this.centers();
    const run: ColumnStep['run'] = ([column], { count, fail }) => {
      const given = asVectors(column);
      given.nulls?.forEach((isNull, row) => {
        if (isNull) fail(row, `column ${quote(field.name)} is missing.`);
      });
      const vectors = params.distanceMeasure === 'cosine' ? directionsOf(given, field, fail) : given;
      const { clusters, distances } = nearest(centers, vectors);
      for (let row = 0; row < count; row++) {
        if (distances[row] === Infinity)
          fail(row, nonFiniteFeature(given, field, row, row + 1) ?? overflowError(field).message);
      }
      return [numberColumn(new Float64Array(clusters))];
    };
    const categories = centers.places.map((_, cluster) => String(cluster));
    return [{ inputs: [field.name], outputs: [clusterField(params, categories)], run }];
  }

  private centers(): Centers {
    const { centers, numFeatures: size } = this.fitted;
    const places = Array.from({ length: centers.length / size }, (_, i) =>
      centers.subarray(i * size, (i + 1) * size),
    );
    const isCosine = this.params.distanceMeasure === 'cosine';
    return centersAt(isCosine ? places.map((place) => directionOf(place) ?? place) : places);
  }
}
