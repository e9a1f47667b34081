/* Load and predict only: this entry point needs no native add-on and no Temporal. */
import type { Model } from './ml/pipeline/model.js';
import type { PipelineModel } from './ml/pipeline/pipeline-model.js';
import { loadSavedModel } from './store/models/saved-model.js';

export { InputError, ServiceError } from './core/errors.js';
export { defineEstimator } from './ml/custom/estimator.js';
export { defineTransformer } from './ml/custom/transformer.js';
export { EventHistory } from './ml/feature/derived/event-history.js';
export type { Prediction } from './ml/scoring/scorer.js';
export { CorruptError } from './store/documents.js';
export type { Model };

/**
 * Loads a model from a folder or from `s3://bucket/prefix`. Name its class, if it is no PipelineModel.
 *
 * @example
 * ```ts
 * import { loadModel } from 'millrace/serve';
 *
 * // What `millrace train` saved.
 * const model = await loadModel('.millrace/models/penguins/versions/1');
 * const penguin = { island: 'Biscoe', bill_length_mm: 47.6, bill_depth_mm: 14.5, flipper_length_mm: 215 };
 * console.log(model.predict(penguin).predictedLabel); // Gentoo
 * ```
 */
export function loadModel<M extends Model = PipelineModel>(location: string): Promise<M> {
  return loadSavedModel<M>(location);
}
