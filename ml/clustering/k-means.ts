import { InputError, quote } from '../../core/errors.js';
import { fieldOf, type Schema } from '../columns/schema.js';
import { PassEstimator } from '../pipeline/estimator.js';
import { weightColumns } from '../pipeline/examples.js';
import type { Fit } from '../runner/fit.js';
import { clusterField, KMeansModel } from './k-means-model.js';
import { kMeansParams, type KMeansFitted } from './k-means-params.js';
import { kMeansFit } from './k-means-passes.js';
import { checkClusterCount } from './points.js';

/**
 * Finds `k` centres, so that the rows are near to theirs. It needs no label.
 *
 * @example
 * ```ts
 * import { Frame, KMeans } from 'millrace';
 *
 * const points = Frame.fromRows([1, 2, 8, 9].map((x) => ({ features: [x] })));
 * const model = await new KMeans({ k: 2 }).fit(points);
 * console.log(model.clusterCenters.map(([x]) => x).sort()); // [ 1.5, 8.5 ]
 * ```
 */
export class KMeans extends PassEstimator<typeof kMeansParams, KMeansModel> {
  static readonly definition = { type: 'KMeans', params: kMeansParams, model: KMeansModel };

  protected outputs(schema: Schema): Schema {
    const field = fieldOf(schema, this.params.featuresCol, ['vector']);
    if (field.size === 0) throw new InputError(`column ${quote(field.name)} has no features. Give it some.`);
    checkClusterCount(this.params.k, field);
    weightColumns(schema, this.params);
    return [clusterField(this.params)];
  }

  /** @internal */
  passes(schema: Schema): Fit<KMeansFitted> {
    return kMeansFit(schema, this.params);
  }
}
